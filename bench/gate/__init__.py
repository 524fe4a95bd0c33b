"""The quality gate: run a suite on iteration budgets, and compare it with a baseline.

`gate` leads through the steps:

    the runs        sampling makes them, with as many seeds as power asks for
    the baseline    baseline reads and writes it; pairs and comparison set the new runs beside it
    each solver     verdict; for a randomised one, randomised applies the tests in significance
    the outcome     result, with its table; result_files turns it into Markdown or JUnit's XML
"""
