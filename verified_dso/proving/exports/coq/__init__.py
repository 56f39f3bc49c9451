"""The proofs as source for Coq. Nothing here is trusted, since Coq checks what it writes."""
