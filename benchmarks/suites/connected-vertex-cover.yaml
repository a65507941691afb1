# Complements of DIMACS clique graphs. The references are the optimal or best known covers, as
# tree weights.
name: connected-vertex-cover
instances:
  - {path: "${DISTCOVER_DATA}/cvc/C125.9-complement.clq", reference: 90}
  - {path: "${DISTCOVER_DATA}/cvc/C500.9-complement.clq", reference: 442}
  - {path: "${DISTCOVER_DATA}/cvc/brock200_2-complement.clq", reference: 187}
  - {path: "${DISTCOVER_DATA}/cvc/brock200_4-complement.clq", reference: 182}
  - {path: "${DISTCOVER_DATA}/cvc/gen200_p0.9_44-complement.clq", reference: 155}
  - {path: "${DISTCOVER_DATA}/cvc/gen400_p0.9_55-complement.clq", reference: 344}
  - {path: "${DISTCOVER_DATA}/cvc/gen400_p0.9_75-complement.clq", reference: 324}
  - {path: "${DISTCOVER_DATA}/cvc/keller4-complement.clq", reference: 159}
runs:
  - problem: tree-cover
    algorithms: [auto]
time_limit: 10
