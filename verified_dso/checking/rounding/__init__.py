"""Rigorous bounds on what rounding can do."""
