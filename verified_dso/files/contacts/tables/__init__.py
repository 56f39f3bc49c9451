"""Links in a table: what its columns mean, their times and states, and K7."""
