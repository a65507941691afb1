# Nurses drive to 44 home visits from one clinic, and keep to the one-way streets.
#
#   distcover sweep jobs/nurses.yaml && distcover report results/nurses
#
# Look at "Best covers". For minmax-tour the objective is the longest day in minutes, of which each
# added nurse saves less. For bounded-tour it is how many nurses a shift of that length takes.
# For one day's lists and map, `distcover plan` reads the same files.
name: nurses
instances:
  - path: ../instances/day/streets.osm.pbf
    directed: true
    # The clinic's junction. Each visit goes to the junction nearest to its coordinates.
    roots: [["1028"]]
    terminals: "@../instances/day/visits.csv"
    service: "@../instances/day/visits.csv"
runs:
  - problem: minmax-tour
    k: [2, 3, 4, 6, 8, 12]
    algorithms: [auto]
  - problem: bounded-tour
    bound: [240, 360, 480]
    algorithms: [auto]
seeds: [0, 1]
time_limit: 2s
