# Steiner trees from SteinLib and PACE 2018. The references are optimal.
name: steiner
instances:
  - {path: "${DISTCOVER_DATA}/steinlib/b04.stp", reference: 59}
  - {path: "${DISTCOVER_DATA}/steinlib/b13.stp", reference: 165}
  - {path: "${DISTCOVER_DATA}/steinlib/b18.stp", reference: 218}
  - {path: "${DISTCOVER_DATA}/steinlib/c01.stp", reference: 85}
  - {path: "${DISTCOVER_DATA}/steinlib/c05.stp", reference: 1579}
  - {path: "${DISTCOVER_DATA}/steinlib/c08.stp", reference: 509}
  - {path: "${DISTCOVER_DATA}/steinlib/c18.stp", reference: 113}
  - {path: "${DISTCOVER_DATA}/steinlib/d03.stp", reference: 1565}
  - {path: "${DISTCOVER_DATA}/steinlib/d13.stp", reference: 500}
  - {path: "${DISTCOVER_DATA}/steinlib/e01.stp", reference: 111}
  - {path: "${DISTCOVER_DATA}/steinlib/e05.stp", reference: 8128}
  - {path: "${DISTCOVER_DATA}/steinlib/mc11.stp", reference: 11689}
  - {path: "${DISTCOVER_DATA}/steinlib/berlin52.stp", reference: 1044}
  - {path: "${DISTCOVER_DATA}/steinlib/cc3-4p.stp", reference: 2338}
  - {path: "${DISTCOVER_DATA}/steinlib/hc7u.stp", reference: 77}
  - {path: "${DISTCOVER_DATA}/steinlib/es500fst15.stp", reference: 160758467}
  - {path: "${DISTCOVER_DATA}/steinlib/i640-111.stp", reference: 6167}
  - {path: "${DISTCOVER_DATA}/steinlib/lin01.stp", reference: 503}
  - {path: "${DISTCOVER_DATA}/steinlib/oddwheel3.stp", reference: 5}
  - {path: "${DISTCOVER_DATA}/pace2018/track1_instance081.gr", reference: 1300798}
  - {path: "${DISTCOVER_DATA}/pace2018/track2_instance001.gr", reference: 1086}
  - {path: "${DISTCOVER_DATA}/pace2018/track3_instance009.gr", reference: 15841596}
  - {path: "${DISTCOVER_DATA}/pace2018/track3_instance039.gr", reference: 21517}
runs:
  - problem: tree-cover
    terminals: listed
    algorithms: [auto]
time_limit: 10
