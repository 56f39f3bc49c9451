"""The proofs, written out for other readers."""
