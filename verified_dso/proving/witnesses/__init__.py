"""The real node, run beside the paper's listing: to show a broken contract, and at large sizes."""
