# Tour covers of street networks. No reference values are known.
name: street-tours
instances:
  - {path: "${DISTCOVER_DATA}/osmnx/piedmont.graphml", weight: length}
  - {path: "${DISTCOVER_DATA}/tntp/Anaheim_net.tntp", weight: length}
  - {path: "${DISTCOVER_DATA}/tntp/ChicagoSketch_net.tntp", weight: length}
runs:
  - problem: tour-cover
    algorithms: [auto]
time_limit: 30
