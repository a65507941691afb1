# Tree covers of street networks. No reference values are known.
name: street-trees
instances:
  - {path: "${DISTCOVER_DATA}/osmnx/piedmont.graphml", weight: length}
  - {path: "${DISTCOVER_DATA}/tntp/Anaheim_net.tntp", weight: length}
  - {path: "${DISTCOVER_DATA}/tntp/ChicagoSketch_net.tntp", weight: length}
runs:
  - problem: tree-cover
    algorithms: [auto]
  - problem: tree-cover
    instances: [{path: "${DISTCOVER_DATA}/dimacs_sp/rome99.gr"}]
    algorithms: [auto]
    time_limit: 60
time_limit: 30
