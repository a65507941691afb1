"""The published algorithms, with one module or folder for each paper, named after its first author.

Each opens with its citation, a table from its sections to the code, and where the code departs.
"""
