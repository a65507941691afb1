"""Many parts that hold the nodes: min-max covers, and the fewest parts within bounds."""
