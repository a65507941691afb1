"""Executables as algorithms.

A `program` is a command with the files that it names. `running` fills in its `placeholders`, has
the `supervisor` hold it to its limits, and checks the `answers` that it writes.
"""
