"""Lower bounds on the longest route: `held_karp`, and `route_generation` for a few dozen stops."""
