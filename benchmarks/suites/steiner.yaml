# Steiner trees from SteinLib and PACE 2018.
name: steiner
instances: [{suite: steiner}]
runs:
  - problem: tree-cover
    algorithms: [auto]
time_limit: 10
