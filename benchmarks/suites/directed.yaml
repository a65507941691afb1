# Asymmetric distances. One tour is measured against the optimal cycle, and five against a peer.
name: directed
instances: [{suite: directed}]
runs:
  - problem: minmax-tour
    algorithms: [auto]
time_limit: 10
