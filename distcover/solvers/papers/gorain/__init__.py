"""Gorain, Mandal and Mukhopadhyaya, *Generalized bounded tree cover of a graph*, 2017.

| Section | Here | Its repair |
|---|---|---|
| 2.1, Algorithm 1 | `strong.gorain` | `strong.half_forest` |
| 2.2, Algorithms 2 and 3 | `weak.gorain` | `weak.prize_doubling` |
| 2.3, paths | `strong.christofides` | |
| 3.1, Algorithm 4 | `mixed.gorain` | `mixed.half_forest` |
| 4, one weight | `bounded.gorain` | |

Departures: the factors 4 and 3 of section 2 are false, and grow with the number of weights; walks
are cut on true weights and use the input's own edges; the k-MST comes from `prize_trees`; and
Algorithm 4 keeps its first path. docs/departures.md has the counterexamples and the proofs.
"""
