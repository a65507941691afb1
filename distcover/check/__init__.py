"""The checker. It shares no code with the solvers or their kernels.

`covers` accepts or rejects a cover by node number; `solution_files` reads anyone's, by name.
"""
