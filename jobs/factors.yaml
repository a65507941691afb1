# How near do the published algorithms come to their proved factors?
#
#   distcover sweep jobs/factors.yaml && distcover report results/factors
#
# Look at "Proved factors and observed ratios", at the end of the report. The graphs are small so
# that `exact` proves the optimum, which makes each ratio a true one; "Optimum known" says how
# often it did. The gap-* graphs are built to be hard: see what gap-directed does to the
# primal-dual `nguyen`, which has no factor.
name: factors
x-one-weight: &one-weight
  - {generate: delaunay, n: [8, 11], seed: [1, 2]}
  - {generate: random, n: [8, 11], seed: [1, 2], degree: 3}
x-two-weights: &two-weights
  - {generate: multi-weight, n: [7, 9], seed: [1, 2, 3]}
x-edge-covers: &edge-covers
  - {generate: delaunay, n: [10, 16], seed: [1, 2]}
  - {generate: random, n: [10, 16], seed: [1, 2]}
  - {generate: gap-complete, n: 8}
  - {generate: florentine}
runs:
  - problem: tree-cover
    instances: *edge-covers
    algorithms: [konemann, nguyen, trimmed-mst, exact]
  - problem: tour-cover
    instances: *edge-covers
    algorithms: [konemann, nguyen, exact]
  - problem: directed-tree-cover
    instances:
      - {generate: directed, n: [10, 16], seed: [1, 2, 3], degree: 3}
      - {generate: gap-directed, n: [11, 20], root: "0"}
    algorithms: [nguyen, spider-greedy, lp-rounding, exact]
  - problem: minmax-tree
    instances: *one-weight
    k: [2, 3]
    algorithms: [even, khani, exact]
  - problem: minmax-tour
    # Tours are the hardest for `exact`.
    instances:
      - {generate: delaunay, n: [6, 7], seed: [1, 2]}
      - {generate: random, n: [6, 7], seed: [1, 2], degree: 3}
    k: [2, 3]
    algorithms: [even, khani, exact]
  - problem: bounded-tree
    instances: *one-weight
    bound: [60, 120]
    algorithms: [gorain, arkin, khani, exact]
  - problem: strong-tree
    instances: *two-weights
    bounds: &length-and-time [[60, 80], [120, 140]]
    algorithms: [gorain, half-forest, exact]
  - problem: strong-path
    instances: *two-weights
    bounds: *length-and-time
    algorithms: [gorain, half-forest, christofides, exact]
  - problem: weak-tree
    instances: *two-weights
    bounds: *length-and-time
    algorithms: [gorain, prize-doubling, exact]
  - problem: weak-path
    instances: *two-weights
    bounds: *length-and-time
    algorithms: [gorain, prize-doubling, exact]
  - problem: mixed-bounds
    instances: *one-weight
    bounds: [["120x2", "60x9"]]
    algorithms: [gorain, half-forest, exact]
time_limit: 10s
