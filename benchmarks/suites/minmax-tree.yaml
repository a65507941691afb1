# Rooted tree covers for robot coverage. The references are the best solutions of Tang and Ma
# (RA-L 2023, and LS-MCPP).
name: minmax-tree
instances:
  - path: "${DISTCOVER_DATA}/mmrtc/floor_large-30x30-k4.csv"
    roots: [258, 334, 396, 486]
    reference: 206
  - path: "${DISTCOVER_DATA}/mmrtc/floor_small-5x10-k4.csv"
    roots: [10, 19, 28, 37]
    reference: 15
  - path: "${DISTCOVER_DATA}/mmrtc/maze_medium-20x20-k6.csv"
    roots: [0, 13, 88, 143, 222, 234]
    reference: 50
  - path: "${DISTCOVER_DATA}/mmrtc/maze_small-10x10-k6.csv"
    roots: [9, 30, 59, 15, 46, 32]
    reference: 10
  - path: "${DISTCOVER_DATA}/mmrtc/terrain_large_1-32x32-k4.csv"
    roots: [146, 191, 148, 193]
    reference: 406.784
  - path: "${DISTCOVER_DATA}/mmrtc/terrain_medium-20x20-k4.csv"
    roots: [355, 89, 155, 15]
    reference: 207.987
  - path: "${DISTCOVER_DATA}/mmrtc/terrain_small-10x10-k8.csv"
    roots: [37, 38, 39, 46, 48, 56, 57, 58]
    reference: 25.368
runs:
  - problem: minmax-tree
    algorithms: [auto]
time_limit: 10
