"""The integer program for node covers: its `model`, and the `branching` that asks it."""
