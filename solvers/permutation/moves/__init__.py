"""Cost the moves of a local search from the timing of the sequence as it stands."""
