"""One tree or tour that touches the required edges.

`instance` states the problem as demands, `building` turns nodes into a cover, and `per_root` runs
a method from many roots. Then come `search`, `bounds` and the `integer_program`.
"""
