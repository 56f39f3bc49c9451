"""Algorithm 2."""
