"""Planners' tables, whether they come from CSV files, a workbook or a DataFrame.

Reading has two steps. `infer` guesses a `mapping` from the sheets: what each sheet is, where its
headings are, and each column's role. It also lists its doubts. `read` then takes the cells and a
mapping, guessed or given, and guesses nothing. Both see a sheet as a `table`. `write` goes the
other way, and `formats` puts it all together.
"""
