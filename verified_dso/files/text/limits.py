"""Limits on what the readers take in, set well above real use."""

MAX_FILE_BYTES = 256 * 2**20
"""The size of a file, and of what a compressed file unpacks to."""
MAX_LINES = 5_000_000
"""The lines of a table."""
MAX_NESTING = 32
MAX_ENTRIES = 10_000_000
"""The numbers in one matrix or array."""
MAX_LINKS = 10_000_000
"""The links of all graphs together. A graph that stays for several steps counts once."""
MAX_TOTAL_DIGITS = 200_000_000
"""The digits of all numbers of one file together: `1e99999` is short to write and long to hold."""
MAX_SAMPLING_DIGITS = 1000
MAX_MAT_MEMORY = 4 * 2**30
MAX_MAT_SECONDS = 120
