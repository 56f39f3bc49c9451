"""Whole graphs: matrices, GraphML, GEXF and JSON."""
