"""The sheets of changeovers.

`finding` picks them out. In each, `grid` locates the labels, `matrix` reads the times and
`matching` ties them to orders or families. `linking` then gives the operations their tables.
"""
