"""What a rule for `prove` and `search` is written with. docs/reference/rules.md shows how.

>>> from verified_dso.rules import Belief, apply_row
>>> def open_loop(A, j, own, inbox):
...     age = None if own[j].age is None else own[j].age + 1
...     return Belief(age, apply_row(A, own[j].estimate, own))
"""

from verified_dso.observers.freshness import BlockRow, apply_row
from verified_dso.observers.resilient import Entry, Memory, Rank, Report
from verified_dso.observers.values import Age, Belief, Linear, Value

__all__ = [
    "Age",
    "Belief",
    "BlockRow",
    "Entry",
    "Linear",
    "Memory",
    "Rank",
    "Report",
    "Value",
    "apply_row",
]
