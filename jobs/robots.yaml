# Robots share an office: every cell must be swept, and the job is done when the last robot is.
#
#   distcover sweep jobs/robots.yaml && distcover report results/robots
#
# Look at "Best covers": how much does each added robot save, and what do turns, fixed docks and
# separate regions cost? In the tables, see how far `even` and `khani` are from `auto`, and how much
# sooner they answer. They know neither turns nor separate regions, so only the first runs have them.
name: robots
instances:
  # A ROS map, in cells as wide as a robot, without the store room that none can enter.
  - {path: ../instances/office.yaml, cell_size: 0.5, largest_component: true}
runs:
  - problem: minmax-tour
    k: [2, 3, 4, 6]
    algorithms: [even, khani, auto]
  # A quarter turn takes as long as driving 0.25 m. The docks are in metres, in the map's frame.
  - problem: minmax-tour
    turn_cost: 0.25
    disjoint: [false, true]
    roots:
      - ["0.3:0.3", "13.7:0.3", "7.7:8.7"]
      - ["0.3:0.3", "0.3:0.3", "0.3:0.3"]
time_limit: 4s
