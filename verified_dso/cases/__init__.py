"""Scenarios as test cases: the one generator, the one set of edits, the one shrinker, and harm."""
