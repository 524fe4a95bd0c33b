"""The parts that the heuristic solvers are made of."""
