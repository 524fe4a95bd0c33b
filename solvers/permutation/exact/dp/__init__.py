"""Dynamic programming over sets of orders (Held and Karp 1962), with dominance and bounds."""
