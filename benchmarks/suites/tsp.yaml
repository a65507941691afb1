# TSPLIB. The references are optimal cycles, which a closed walk may beat on rounded distances.
name: tsp
instances:
  - {path: "${DISTCOVER_DATA}/tsplib/burma14.tsp", reference: 3323}
  - {path: "${DISTCOVER_DATA}/tsplib/ulysses22.tsp", reference: 7013}
  - {path: "${DISTCOVER_DATA}/tsplib/bayg29.tsp", reference: 1610}
  - {path: "${DISTCOVER_DATA}/tsplib/att48.tsp", reference: 10628}
  - {path: "${DISTCOVER_DATA}/tsplib/berlin52.tsp", reference: 7542}
  - {path: "${DISTCOVER_DATA}/tsplib/gr17.tsp", reference: 2085}
  - {path: "${DISTCOVER_DATA}/tsplib/bays29.tsp", reference: 2020}
  - {path: "${DISTCOVER_DATA}/tsplib/si175.tsp", reference: 21407}
  - {path: "${DISTCOVER_DATA}/tsplib/gr120.tsp", reference: 6942}
  - {path: "${DISTCOVER_DATA}/tsplib/kroA200.tsp", reference: 29368}
  - {path: "${DISTCOVER_DATA}/tsplib/lin318.tsp", reference: 42029}
  - {path: "${DISTCOVER_DATA}/tsplib/att532.tsp", reference: 27686}
  - {path: "${DISTCOVER_DATA}/tsplib/ali535.tsp", reference: 202339}
  - {path: "${DISTCOVER_DATA}/tsplib/dsj1000.tsp", reference: 18660188}
  - {path: "${DISTCOVER_DATA}/tsplib/pr1002.tsp", reference: 259045}
runs:
  - problem: tour-cover
    terminals: all
    algorithms: [auto]
time_limit: 10
