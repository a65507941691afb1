"""`auto` and `exact`: one `scheduler`, and a recipe for each family of problems.

`first_node_covers` picks the published cover that the recipes for node covers start from.
"""
