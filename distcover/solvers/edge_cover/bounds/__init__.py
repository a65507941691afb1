"""Lower bounds for edge covers, from the cheapest to the strongest.

`quick` and `dual_ascent`; `lagrangian`; and the `cut_lp`, with its `pricing`, to
which `clique_lp` adds rows. Large tours have `held_karp` and `first_order` in its place.
"""
