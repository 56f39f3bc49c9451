"""Scenarios built from choices. `scenarios.draw_case` is the one way in."""
