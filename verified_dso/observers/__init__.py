"""The rules that one node follows, and the whole node built from them, as pure functions."""
