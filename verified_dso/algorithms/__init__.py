"""One object for each algorithm, which supplies whatever depends on it."""
