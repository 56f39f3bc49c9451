"""What is checked: a process, a class or a log."""
