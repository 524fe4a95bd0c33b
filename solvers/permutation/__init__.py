"""The methods that search among sequences, and the compiled timing and moves that they share."""
