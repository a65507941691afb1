# 100,000 nodes: without roots, from 20 scattered roots, and from one depot.
name: minmax-tree-large
instances:
  - {generate: delaunay, n: 100000, seed: 1}
  - {generate: grid, n: 100000, seed: 1}
runs:
  - {problem: minmax-tree, k: 50, algorithms: [auto]}
  - problem: minmax-tree
    roots: [0, 5000, 10000, 15000, 20000, 25000, 30000, 35000, 40000, 45000,
            50000, 55000, 60000, 65000, 70000, 75000, 80000, 85000, 90000, 95000]
    algorithms: [auto]
  - {problem: minmax-tree, k: 8, roots: [0], algorithms: [auto]}
time_limit: 60
memory_limit: 2GB
