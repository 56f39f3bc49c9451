"""An interpreter for a subset of Python that runs code on symbolic values, over all paths."""
