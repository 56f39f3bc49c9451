"""The executor's reading of a rule, compared with Python's own run of it on every path."""
