"""The formulas of the error envelope and of the gain recipe, under either algorithm."""
