"""The runner, its store, statistics, the gate, reports and the command line."""
