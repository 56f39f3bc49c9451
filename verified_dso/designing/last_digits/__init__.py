"""What the rounding of a plant that arrives as floats leaves undecided."""
