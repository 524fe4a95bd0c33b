"""OR-Tools CP-SAT. `solver` and `engine` run in the caller's process, the rest in the engine's."""
