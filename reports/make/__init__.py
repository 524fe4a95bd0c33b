"""Make the studies: `python -m reports.make --help`."""
