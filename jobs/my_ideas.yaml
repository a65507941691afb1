# An algorithm of your own beside two published ones: distcover sweep jobs/my_ideas.yaml
name: my-ideas
instances:
  - {generate: delaunay, n: [30, 60], seed: [1, 2]}
runs:
  - problem: tree-cover
    algorithms: [trimmed-mst, nguyen, my_ideas.py:greedy]
    # Each algorithm gets those options that it takes.
    options: {starts: 16, roots: pair}
time_limit: 30s
memory_limit: 2GB
