# The fewest parts on 1,000 nodes: `auto` beside every published algorithm. The bounds halve from
# about a tenth of the spanning tree's weight, so that parts hold from 100 nodes down to 3 or 4.
name: counts
instances:
  - {generate: multi-weight, n: 1000, seed: 1}
runs:
  - problem: bounded-tree
    instances: [{generate: delaunay, n: 1000, seed: 1}]
    bound: [200, 100, 50, 25, 12.5, 6.25]
    algorithms: [auto, gorain, arkin, khani]
  - problem: bounded-tree
    instances: [{generate: grid, n: 1000, seed: 1}]
    bound: [384, 192, 96, 48, 24, 12]
    algorithms: [auto, gorain, arkin, khani]
  - problem: strong-tree
    bounds: [[80, 80], [15, 15]]
    algorithms: [auto, gorain, half-forest]
  - problem: strong-path
    bounds: [[80, 80], [15, 15]]
    algorithms: [auto, gorain, half-forest, christofides]
  - problem: weak-tree
    bounds: [[80, 80], [15, 15]]
    algorithms: [auto, gorain, prize-doubling]
  - problem: weak-path
    bounds: [[80, 80], [15, 15]]
    algorithms: [auto, gorain, prize-doubling]
  - problem: mixed-bounds
    instances: [{generate: delaunay, n: 1000, seed: 1}]
    bounds: [[80x10, 30x20, 10x400], [200x4, 60x100]]
    algorithms: [auto, gorain, half-forest]
time_limit: 10
