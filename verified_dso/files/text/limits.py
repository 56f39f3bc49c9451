"""Limits on what the readers take in, set well above real use. Each is checked before the work."""

MAX_FILE_BYTES = 256 * 2**20
"""The size of a file, and of what a compressed file unpacks to."""
MAX_LINES = 5_000_000
"""The lines of a table."""
MAX_COLUMNS = 200_000
MAX_NESTING = 32
MAX_ENTRIES = 10_000_000
"""The numbers in one matrix or array."""
MAX_PLANT_CELLS = 2_000_000
"""The numbers and words of a plant that is written as text or in a workbook."""
MAX_LINKS = 10_000_000
"""The links of all graphs together. A graph that stays for several steps counts once."""
MAX_ELEMENTS = 2_000_000
"""The elements of a graph in XML or JSON, and the cells of a workbook."""
MAX_TOTAL_DIGITS = 200_000_000
"""The digits of all numbers of one file together: `1e99999` is short to write and long to hold."""
MAX_SAMPLING_DIGITS = 1000
MAX_MAT_MEMORY = 2 * 2**30
MAX_MAT_SECONDS = 120

_CHUNK = 2**20
_WORD_OR_GAP = bytes(32 if chr(byte) in " \t\n,;|[]{}" else 120 for byte in range(256))


def has_more_cells(text: str, limit: int) -> bool:
    """Whether it has more words or more delimiters than that, found without splitting it."""
    if len(text) <= limit:
        return False
    words = delimiters = 0
    for start in range(0, len(text), _CHUNK):
        chunk = text[start : start + _CHUNK].encode("ascii", "replace")
        words += chunk.translate(_WORD_OR_GAP).count(b" x")
        delimiters += sum(map(chunk.count, (b",", b";", b"|", b"\t", b"]", b"\n")))
        if max(words, delimiters) > limit:
            return True
    return False
