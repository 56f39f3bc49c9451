"""Whether the plant and the network meet each assumption."""
