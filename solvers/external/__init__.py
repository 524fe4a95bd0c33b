"""Users' own solvers: a Python function or class, an entry point, or a program.

`origins` finds one by its spec. `function` and `program` run it, and `answers` takes in what it
gives. `warm_up` and `state` keep a comparison fair. `bundle` and `pickled` carry it to a worker.
"""
