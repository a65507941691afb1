"""Annealing on trees and paths, towards the `lightest` heaviest part or the `fewest` parts.

`annealing` is the cooling, `trees` and `paths` the states, and the `*_moves` their kernels.
"""
