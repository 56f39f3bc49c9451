"""All the code that the proofs trust."""
