# Home visits with driving and service times. The references are PyVRP's, in 60 s.
name: visits
instances: [{suite: visits}]
runs:
  - problem: minmax-tour
    algorithms: [auto]
time_limit: 10
