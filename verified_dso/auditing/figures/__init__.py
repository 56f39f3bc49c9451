"""The typed parts of an audit's result, each made from the audit at work."""
