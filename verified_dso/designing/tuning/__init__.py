"""Gains, and T, chosen in floats for a target on a network. Nothing here certifies anything."""
