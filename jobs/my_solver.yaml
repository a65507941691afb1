# An executable beside a published algorithm: distcover sweep jobs/my_solver.yaml
name: my-solver
instances:
  - {generate: delaunay, n: [30, 60]}
runs:
  - problem: minmax-tour
    k: 3
    algorithms:
      - {name: even, label: Even et al.}
      - label: Mine
        command: [./my_solver.py, "{edges}", "{solution}", --k, "{k}", --seed, "{seed}",
                  --seconds, "{time_limit}", --tries, "{tries}"]
        options: {tries: [1, 200]}
time_limit: 10s
memory_limit: 1GB
