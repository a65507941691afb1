"""Everything that finds covers and bounds.

`registry` lists the algorithms, and `run` takes one of them, or a user's from `plugins`, through
the checker. `auto` and `papers` hold the algorithms; `edge_cover`, `node_cover` and `routes` hold
the instances, searches and bounds that those are built from.
"""
