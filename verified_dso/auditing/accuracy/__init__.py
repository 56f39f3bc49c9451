"""How large the errors get."""
