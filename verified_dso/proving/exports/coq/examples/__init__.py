"""Runs that go on for ever and meet all the hypotheses of the theorems, so that none is empty."""
