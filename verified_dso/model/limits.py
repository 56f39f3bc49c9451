"""Stated limits, set well above real use. Past them comes a refusal, not a hang."""

MAX_STATES = 500
MAX_NODES = 100_000
MAX_STEPS = 10_000_000
MAX_DELAY = 10_000
# A run keeps its whole trace, so nodes × steps is what has to fit in memory.
MAX_NODE_STEPS = 20_000_000
MAX_EXPONENT = 100_000
MAX_DIGITS = 1_000_000
MAX_BITS = MAX_DIGITS * 10 // 3
MAX_TRACE_BYTES = 8 * 2**30
