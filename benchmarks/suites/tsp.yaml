# TSPLIB. The references are optimal cycles, which a closed walk may beat on rounded distances.
name: tsp
instances: [{suite: tsp}]
runs:
  - problem: tour-cover
    algorithms: [auto]
time_limit: 10
