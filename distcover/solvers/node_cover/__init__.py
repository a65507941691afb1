"""Many parts that hold the nodes: min-max covers, and the fewest parts within bounds.

There is an instance for each of the two, and `parts`, `forest` and `walks` to build covers from.
Then come `search`, `bounds` and the `integer_program`.
"""
