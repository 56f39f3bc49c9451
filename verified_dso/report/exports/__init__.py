"""Runs and designs in formats that other tools read."""
