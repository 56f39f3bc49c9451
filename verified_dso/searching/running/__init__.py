"""Long work on many workers, which can be interrupted and resumed."""
