"""Stops and a table of distances: what every problem of tours is searched and bounded on.

`travel` and `stops` number the stops, and `measuring` fills their `distances`. `subsets` solves a
dozen stops exactly; `search` and `bounds` take the rest.
"""
