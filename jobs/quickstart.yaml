# A first sweep: published algorithms beside `auto`, on small graphs of several kinds.
#   distcover sweep jobs/quickstart.yaml
#   distcover report results/quickstart
name: quickstart
instances:
  - ../instances/example.csv
  - {path: ../instances/town.graphml, weight: length}
  - {generate: delaunay, n: 60, seed: [1, 2]}
runs:
  - problem: tree-cover
    algorithms: [konemann, nguyen, trimmed-mst, auto]
  - problem: tour-cover
    algorithms: [konemann]
  - problem: directed-tree-cover
    instances: [../instances/arcs.csv]
    algorithms: [nguyen, spider-greedy]
  - problem: minmax-tree
    k: [2, 4]
    algorithms: [even, khani]
  - problem: minmax-tour
    instances:
      - {path: ../instances/town.graphml, weight: length, terminals: "@../instances/addresses.txt"}
    roots: ["0"]
    k: 3
    algorithms: [even]
  - problem: bounded-tree
    instances: [../instances/floor.csv]
    bound: 30
    algorithms: [gorain, arkin, khani]
  - problem: strong-tree
    instances: &two-weights [{path: ../instances/town.graphml, weight: "length,hops"}]
    bounds: [2000, 15]
    algorithms: [gorain, half-forest]
  - problem: weak-path
    instances: *two-weights
    bounds: [2000, 15]
    algorithms: [gorain, prize-doubling]
  - problem: mixed-bounds
    instances: [../instances/floor.csv]
    bounds: 60x2,30x20
    algorithms: [gorain, half-forest]
time_limit: 10
