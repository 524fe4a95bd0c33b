"""A CSV file as a sheet of cells, and cells as CSV text."""
