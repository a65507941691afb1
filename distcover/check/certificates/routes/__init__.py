"""The arguments for tours and paths through stops. docs/route-bounds.md has their proofs.

Each bounds the greatest load of routes that serve some of the stops, by shortest ways. Computed
distances break the triangle inequality by their rounding error, which `Unit.certify` allows for.
"""
