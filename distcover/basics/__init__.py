"""The small pieces that every layer shares.

Array types, the clock, tolerances, size limits, units, compact names, and distances between points.
"""
