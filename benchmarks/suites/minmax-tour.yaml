# Min-max tours from one depot or several. The references are the best known values: of LKH-3,
# He and Hao, and MILS for mtsp/, and from He and Hao's collection for mdmtsp/.
name: minmax-tour
instances:
  - {path: "${DISTCOVER_DATA}/mtsp/eil51.tsp", round: false, roots: ["1"], k: 3, reference: 159.57}
  - {path: "${DISTCOVER_DATA}/mtsp/eil51.tsp", round: false, roots: ["1"], k: 5, reference: 118.13}
  - {path: "${DISTCOVER_DATA}/mtsp/eil51.tsp", round: false, roots: ["1"], k: 10, reference: 112.07}
  - {path: "${DISTCOVER_DATA}/mtsp/mtsp100.tsp", round: false, roots: ["1"], k: 3, reference: 8509.16}
  - {path: "${DISTCOVER_DATA}/mtsp/mtsp100.tsp", round: false, roots: ["1"], k: 5, reference: 6765.73}
  - {path: "${DISTCOVER_DATA}/mtsp/mtsp100.tsp", round: false, roots: ["1"], k: 10, reference: 6358.49}
  - {path: "${DISTCOVER_DATA}/mtsp/kroA200.tsp", round: false, roots: ["1"], k: 3, reference: 10691.03}
  - {path: "${DISTCOVER_DATA}/mtsp/kroA200.tsp", round: false, roots: ["1"], k: 5, reference: 7412.12}
  - {path: "${DISTCOVER_DATA}/mtsp/kroA200.tsp", round: false, roots: ["1"], k: 10, reference: 6223.22}
  - {path: "${DISTCOVER_DATA}/mtsp/lin318.tsp", round: false, roots: ["1"], k: 3, reference: 15663.53}
  - {path: "${DISTCOVER_DATA}/mtsp/lin318.tsp", round: false, roots: ["1"], k: 5, reference: 11276.78}
  - {path: "${DISTCOVER_DATA}/mtsp/lin318.tsp", round: false, roots: ["1"], k: 10, reference: 9731.17}
  - {path: "${DISTCOVER_DATA}/mtsp/rat783.tsp", round: false, roots: ["1"], k: 3, reference: 3040.75}
  - {path: "${DISTCOVER_DATA}/mtsp/rat783.tsp", round: false, roots: ["1"], k: 5, reference: 1941.90}
  - {path: "${DISTCOVER_DATA}/mtsp/rat783.tsp", round: false, roots: ["1"], k: 10, reference: 1313.01}
  - {path: "${DISTCOVER_DATA}/mtsp/pcb1173.tsp", round: false, roots: ["1"], k: 3, reference: 19412.40}
  - {path: "${DISTCOVER_DATA}/mtsp/pcb1173.tsp", round: false, roots: ["1"], k: 5, reference: 12224.62}
  - {path: "${DISTCOVER_DATA}/mtsp/pcb1173.tsp", round: false, roots: ["1"], k: 10, reference: 7476.78}
  - {path: "${DISTCOVER_DATA}/mtsp/pr2392.tsp", round: false, roots: ["1"], k: 3, reference: 129213.07}
  - {path: "${DISTCOVER_DATA}/mtsp/pr2392.tsp", round: false, roots: ["1"], k: 5, reference: 80098.93}
  - {path: "${DISTCOVER_DATA}/mtsp/pr2392.tsp", round: false, roots: ["1"], k: 10, reference: 46131.81}
  - path: "${DISTCOVER_DATA}/mdmtsp/MS2d.csv"
    roots: [d1, d2, d3, d4, d5, d6, d7, d8, d9, d10]
    reference: 124.067
  - path: "${DISTCOVER_DATA}/mdmtsp/MS3d.csv"
    roots: [d1, d2, d3, d4, d5]
    reference: 230.821
  - path: "${DISTCOVER_DATA}/mdmtsp/MS10d.csv"
    roots: [d1, d2, d3, d4, d5]
    reference: 181.382
  - path: "${DISTCOVER_DATA}/mdmtsp/MS11d.csv"
    roots: [d1, d2, d3, d4, d5, d6, d7, d8, d9, d10]
    reference: 102.346
  - path: "${DISTCOVER_DATA}/mdmtsp/MS16d.csv"
    roots: [d1, d2, d3, d4, d5, d6, d7, d8, d9, d10, d11, d12, d13, d14, d15, d16, d17, d18, d19, d20]
    reference: 96.0678
  - path: "${DISTCOVER_DATA}/mdmtsp/MS24d.csv"
    roots: [d1, d2, d3, d4, d5, d6, d7, d8]
    reference: 195.992
runs:
  - problem: minmax-tour
    algorithms: [auto]
seeds: [0]
time_limit: 30
