"""Turn tables, matrices and Python objects into the fields of a `Graph`.

It opens no file: `formats` does, and hands on what it has parsed. Nothing here knows the graph's
class, so that the class can call it.
"""
