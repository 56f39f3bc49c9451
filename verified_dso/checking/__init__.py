"""Judging a float implementation against the exact rules."""
