"""Running the rules on symbolic values, over all paths."""
