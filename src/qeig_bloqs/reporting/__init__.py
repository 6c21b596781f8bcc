"""Formulas, plots, diagrams, exports and the HTML report."""
