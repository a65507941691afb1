# Tree covers of 100,000 nodes, held to 2 GB.
name: tree-cover-large
instances:
  - {generate: delaunay, n: 100000, seed: 1}
  - {generate: grid, n: 100000, seed: 1}
runs:
  - problem: tree-cover
    algorithms: [auto]
time_limit: 60
memory_limit: 2GB
