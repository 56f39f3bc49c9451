"""Recorded runs of an implementation."""
