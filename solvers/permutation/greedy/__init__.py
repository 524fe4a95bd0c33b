"""NEH and iterated greedy: ours in `solver`, `search` and `kernel`, and the published ones."""
