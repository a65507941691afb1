"""The route search: `annealing` by `ruin` and `exchange` moves, from a tour cut by `splitting`."""
