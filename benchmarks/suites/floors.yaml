# Robots' tours of floors, where a quarter turn costs half a step.
name: floors
instances:
  - {path: ./open-20.map, turn_cost: 0.5, roots: ["0_0", "19_0", "0_19", "19_19"]}
  - {suite: floors}
runs:
  - {problem: minmax-tour}
time_limit: 10
x-time-limits: {open-20: 5, ht_chantry: 30, Shanghai2: 60}
memory_limit: 2GB
