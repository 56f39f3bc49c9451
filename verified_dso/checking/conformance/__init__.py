"""Whether each step of a float run is one that the rule allows."""
