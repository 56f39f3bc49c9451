"""Counting, real numbers, norms and matrix powers: what the proofs need of mathematics."""
