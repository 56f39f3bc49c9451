"""How old information gets on the user's own schedule."""
