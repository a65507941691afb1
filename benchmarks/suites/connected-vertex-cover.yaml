# Complements of DIMACS clique graphs.
name: connected-vertex-cover
instances: [{suite: connected-vertex-cover}]
runs:
  - problem: tree-cover
    algorithms: [auto]
time_limit: 10
