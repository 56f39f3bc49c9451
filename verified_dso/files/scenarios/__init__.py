"""Scenario files: the reader, its tables, and the writer."""
