# Rooted tree covers for robot coverage.
name: minmax-tree
instances: [{suite: minmax-tree}]
runs:
  - problem: minmax-tree
    algorithms: [auto]
time_limit: 10
