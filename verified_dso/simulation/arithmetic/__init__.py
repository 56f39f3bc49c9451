"""The numbers that a node can compute with. The rules are the same in all of them."""
