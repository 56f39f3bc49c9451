"""Text as people save it: encodings, tables, numbers, and the limits on them."""
