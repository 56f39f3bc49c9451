"""A search as numbered batches of cases, from its start to its answer."""
