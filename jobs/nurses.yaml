# Nurses visit 25 addresses on a town's streets, and the longest round should be short.
#
#   distcover sweep jobs/nurses.yaml && distcover report results/nurses
#
# Look at "Best covers", whose objective is the longest round in metres. From the clinic at
# junction 82, each added nurse saves less, until the trip to the farthest address is all that
# counts. Then compare three nurses who start from their homes.
name: nurses
instances:
  - {path: ../instances/town.graphml, weight: length, terminals: "@../instances/addresses.txt"}
runs:
  # One root with k is a depot that all the tours share.
  - problem: minmax-tour
    roots: [["82"]]
    k: [1, 2, 3, 4, 6, 8]
    algorithms: [even, auto]
  # One root for each nurse.
  - problem: minmax-tour
    roots: [["24", "57", "124"]]
    algorithms: [even, auto]
seeds: [0, 1]
time_limit: 3s
