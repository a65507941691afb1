"""Local search for edge covers: annealing on `trees` and on `tours`, kept in an `incumbent`."""
