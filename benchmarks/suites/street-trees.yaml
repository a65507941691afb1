# Tree covers of street networks. No reference values are known.
name: street-trees
instances: [{suite: streets}]
runs:
  - problem: tree-cover
    algorithms: [auto]
  - problem: tree-cover
    instances: [{suite: rome}]
    algorithms: [auto]
    time_limit: 60
time_limit: 30
