"""One node attacked directly, with hypothesis in the part of all its neighbours."""
