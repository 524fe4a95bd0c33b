"""The quality gate: run a suite on iteration budgets, and compare it with a baseline."""
