# Complements of DIMACS clique graphs. The references are the best published heuristics
# (M. Furlan's thesis, table 5.2), as tree weights.
name: connected-vertex-cover
instances:
  - {path: "${DISTCOVER_DATA}/cvc/C125.9-complement.clq", reference: 90}
  - {path: "${DISTCOVER_DATA}/cvc/C500.9-complement.clq", reference: 444}
  - {path: "${DISTCOVER_DATA}/cvc/brock200_2-complement.clq", reference: 188}
  - {path: "${DISTCOVER_DATA}/cvc/brock200_4-complement.clq", reference: 183}
  - {path: "${DISTCOVER_DATA}/cvc/gen200_p0.9_44-complement.clq", reference: 159}
  - {path: "${DISTCOVER_DATA}/cvc/gen400_p0.9_55-complement.clq", reference: 350}
  - {path: "${DISTCOVER_DATA}/cvc/gen400_p0.9_75-complement.clq", reference: 347}
  - {path: "${DISTCOVER_DATA}/cvc/keller4-complement.clq", reference: 159}
runs:
  - problem: tree-cover
    algorithms: [auto]
time_limit: 10
