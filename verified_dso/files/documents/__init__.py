"""TOML and JSON documents, and the place of each value in them."""
