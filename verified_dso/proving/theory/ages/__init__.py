"""How information spreads over the network, under either algorithm."""
