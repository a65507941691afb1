# Every parameter and read option of the first release, which stored `results`. Never sweep into it.
name: every-key
instances: [{path: road.csv, weight: length}]
runs:
  - {problem: tree-cover, root: a, required: [needed.csv], algorithms: [nguyen]}
  - {problem: tour-cover, required: [[a, b]], terminals: [f, c], algorithms: [nguyen]}
  - {problem: minmax-tour, k: 1..2, roots: [c], terminals: ["@stops.txt"], algorithms: [even]}
  - {problem: minmax-tour, k: 2, terminals: all, algorithms: [auto], options: {iterations: 10}}
  - {problem: bounded-tree, bound: [10, 12.5], algorithms: [gorain], time_limit: 1m}
  - {problem: mixed-bounds, bounds: [15, 4x3], algorithms: [half-forest], seeds: 1..2}
  - problem: strong-tree
    instances: [{path: road.csv, weight: [length, toll], format: edges, undirected: true}]
    bounds: [10, 3]
    algorithms: [gorain]
  - problem: minmax-tree
    instances:
      - {path: points.csv, sparsify: "knn:2", largest_component: true, round: false}
      - {path: points.csv, decimal: point, encoding: utf-8}
    roots: [p, s]
    algorithms: [even]
