"""Making a failing scenario smaller, one edit at a time."""
