# The job behind `results`, which stays as it was written: never sweep into it or make it anew.
name: stored
instances: [ring.csv]
runs:
  - {problem: tree-cover, terminals: [b, "007"], algorithms: [nguyen], options: {roots: pair}}
  - {problem: minmax-tree, roots: [a, "no"], algorithms: [even], time_limit: 10}
  - {problem: minmax-tree, roots: [a], algorithms: [khani], seeds: [3]}
  - problem: minmax-tree
    instances: [{generate: grid, n: 6, seed: 1, obstacles: 0.1, weight: hops}]
    k: 2
    algorithms: [even]
