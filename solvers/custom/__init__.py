"""Users' own solvers: a Python function or class, an entry point, or an external program."""
