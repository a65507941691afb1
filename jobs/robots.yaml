# Robots share a floor: every cell must be visited, and the job is done when the last robot is.
#
#   distcover sweep jobs/robots.yaml && distcover report results/robots
#
# Look at "Best covers": how much does each added robot save, and what do fixed docks cost? In the
# tables, see how far `even` and `khani` are from `auto`, and how much sooner they answer. `khani`
# cannot start from docks, so those runs are skipped and the report compares them apart.
name: robots
instances:
  - ../instances/floor.map
runs:
  # A robot that follows a tree around and back walks twice the tree's weight.
  - problem: minmax-tree
    k: [2, 3, 4, 6]
    algorithms: [even, khani, auto]
  # Planning the walks themselves saves going back over every step.
  - problem: minmax-tour
    k: [2, 3, 4, 6]
    algorithms: [even, khani, auto]
  # Four robots from a dock in each corner room, or all from one dock in the corridor.
  - problem: minmax-tour
    roots:
      - ["0_0", "21_0", "0_11", "21_11"]
      - ["10_5", "10_5", "10_5", "10_5"]
    algorithms: [even, khani, auto]
time_limit: 4s
