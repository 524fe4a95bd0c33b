"""What all solvers share: `Solver`, its `Scope`, the `Run` that it reports to, and the `Result`."""
