"""The quality gate: run a suite on iteration budgets, and compare it with a baseline.

`gate` leads through the steps:

    the baseline    baseline reads and writes it; pairs and comparison set the new runs beside it
    each solver     verdict; for a randomised one, randomised applies the tests of significance
    the outcome     result, with its table; result_files makes Markdown or JUnit's XML
"""
