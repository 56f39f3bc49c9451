"""The node that a page or a chart of an audit points to."""

from verified_dso.auditing.accuracy.error_bounds import ErrorBounds


def worst_node(bounds: ErrorBounds) -> int | None:
    """Where the lower bound is reached; else where the bounds are largest, if they differ."""
    if bounds.peak is not None:
        return bounds.peak.node
    sizes = {
        node: (ends.diverges, ends.upper is None, ends.upper or 0, ends.lower)
        for node, ends in bounds.by_node.items()
    }
    return max(sizes, key=sizes.__getitem__) if len(set(sizes.values())) > 1 else None
