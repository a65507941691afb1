"""Certificates for tree, tour and directed tree covers. docs/edge-bounds.md has the proofs."""
