# Min-max tours from one depot or several.
name: minmax-tour
instances: [{suite: minmax-tour}]
runs:
  - problem: minmax-tour
    algorithms: [auto]
time_limit: 30
