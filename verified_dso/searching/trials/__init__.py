"""One case against what is attacked, and the count of what it covered."""
