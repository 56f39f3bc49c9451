"""Changes that mend a design."""
