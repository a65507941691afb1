"""Lower bounds for node covers.

`quick` costs little more than a spanning forest. `findings` goes on to weightings, `regions` and
`set_cover`.
"""
