"""What links that fail at random do to the errors, over all their draws and not one seed."""
