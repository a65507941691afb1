# Set covers from the OR-Library, as directed tree covers.
name: set-cover
instances: [{suite: set-cover}]
runs:
  - problem: directed-tree-cover
    algorithms: [auto]
time_limit: 10
