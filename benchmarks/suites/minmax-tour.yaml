# Min-max tours from one depot or several.
name: minmax-tour
instances: [{suite: minmax-tour}]
runs:
  - problem: minmax-tour
    algorithms: [auto]
time_limit: 30
x-time-limits: {rat783: 60, pcb1173: 60, pr2392: 60, fnl4461: 60, MS16d: 60, MS24d: 60}
