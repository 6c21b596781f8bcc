"""Formulas, plots, diagrams, exports and the HTML report."""

#: The views of a diagram. They stand here, clear of heavy imports, for the command line to list.
VIEWS = ("decomposition", "call-graph", "circuit", "breakdown")
