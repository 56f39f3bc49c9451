"""A recorded run in the place of a running implementation."""
