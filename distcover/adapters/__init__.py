"""Turn tables, matrices and attribute graphs into the fields of a `Graph`.

File readers and Python inputs share these steps, so both choose weights and word errors alike.
"""
