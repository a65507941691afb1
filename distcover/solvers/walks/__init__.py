"""Tours and paths as explicit walks, for what a table of distances between stops cannot express.

A turn's cost depends on the steps around a stop, and a disjoint part may not take every shortest
path. `orders` and `regions` make covers, `annealer` improves them, and `subsets` and
`integer_program` solve small instances.
"""
