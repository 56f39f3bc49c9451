"""Mistakes in Algorithm 2. Each docstring is what `check` says when that mistake explains a run."""

import math
from typing import Any

from verified_dso.checking.gallery.plain import Floats, Listed, Resilient, Stored
from verified_dso.checking.rounding.formats import FLOAT32
from verified_dso.checking.subjects.messages import Json
from verified_dso.model.numbers import from_float


class SortsNan(Resilient):
    """A NaN enters the list, and the sort leaves it where it is."""

    def usable(self, entry: Stored, k: int) -> bool:
        return self.valid_age(entry.age, k)


class AcceptsNegativeAge(Resilient):
    """A report with a negative age is accepted."""

    def valid_age(self, age: float, k: int) -> bool:
        return age % 1 == 0 and age <= k


class AcceptsFutureAge(Resilient):
    """A report with an age above k is accepted."""

    def valid_age(self, age: float, k: int) -> bool:
        return age % 1 == 0 and age >= 0


class TruncatesFractionalAge(Resilient):
    """An age that is no integer is cut to one, where the rule ignores the report."""

    def usable(self, entry: Stored, k: int) -> bool:
        entry.age = int(entry.age)
        return super().usable(entry, k)


class RejectsAgeK(Resilient):
    """An age equal to k is refused: < stands where the rule has ≤."""

    def valid_age(self, age: float, k: int) -> bool:
        return super().valid_age(age, k) and age < k


class MeanForTrim(Resilient):
    """The list is averaged without trimming."""

    def trim(self, values: Floats) -> float:
        return sum(values) / len(values)


class TrimsOneSide(Resilient):
    """Only the high values are trimmed, and the lowest is taken."""

    def trim(self, values: Floats) -> float:
        return min(values)


class TrimsByMagnitude(Resilient):
    """The list is sorted by absolute value."""

    def trim(self, values: Floats) -> float:
        return sorted(values, key=abs)[len(values) // 2]


class TrimsOnlyOne(Resilient):
    """One value is trimmed at each end whatever f is, and the rest are averaged."""

    def trim(self, values: Floats) -> float:
        rest = sorted(values)[1:-1] or values
        return sum(rest) / len(rest)


class TrimsBySubtracting(Resilient):
    """The middle of three is formed as sum - max - min, which a huge lie swamps."""

    def trim(self, values: Floats) -> float:
        if len(values) != 3:
            return super().trim(values)
        return sum(values) - max(values) - min(values)


class StoredValuesNotCarried(Resilient):
    """Stored values are trimmed as they came, without the factor a^(k-φ)."""

    def carried(self, entry: Stored, k: int) -> float:
        return entry.value


class CarriesByAge(Resilient):
    """A stored value is multiplied by a to the power of its age d, not of k - φ."""

    def carried(self, entry: Stored, k: int) -> float:
        return self.a ** int(entry.age - 1) * entry.value


class TrimmedValueNotAdvanced(Resilient):
    """The trimmed value is not multiplied by a."""

    def filtered(self, values: Floats) -> float:
        return self.trim(values)


class HoldsWhileListIsShort(Resilient):
    """While the list is short the estimate is held, where the rule runs it open loop."""

    def open_loop(self, x: float) -> float:
        return x


class IndexFromFreshest(Resilient):
    """The index follows the freshest entry, where the rule takes the stalest."""

    def index(self, ages: list[Any]) -> Any:
        return min(ages) + 1


class ListAgesFrozenWhileShort(Resilient):
    """The ages in the list do not grow until it is full."""

    def grow_older(self, listed: Listed) -> None:
        if self.is_full(listed):
            super().grow_older(listed)


class TriggersEarly(Resilient):
    """The node trims as soon as it has f+1 reports, not 2f+1."""

    def is_full(self, listed: Listed) -> bool:
        return len(listed) > self.f


class RefreshesInCaseOne(Resilient):
    """Case 1 treats the list as Case 2 does. If that is meant, check it with --refresh."""

    def __init__(self, init: Json) -> None:
        super().__init__(init | {"refresh": True})


class CountsSenderTwice(Resilient):
    """A neighbour that is listed already takes a second place in the list."""

    def fill(self, listed: Listed, heard: Listed) -> Listed:
        renamed = {f"{s} {e.stamp}" if s in listed else s: e for s, e in heard.items()}
        return super().fill(listed, renamed)


class FillsInInboxOrder(Resilient):
    """The last free places go to the first reports in the inbox, not to the freshest."""

    def fill(self, listed: Listed, heard: Listed) -> Listed:
        new = [item for item in heard.items() if item[0] not in listed]
        return listed | dict(new[: self.room - len(listed)])


class NeverEvicts(Resilient):
    """A full list admits no new neighbour, however fresh."""

    def renew(self, listed: Listed, heard: Listed) -> Listed:
        return super().renew(listed, {s: entry for s, entry in heard.items() if s in listed})


class ListOnlyGrows(Resilient):
    """Line 16 appends the freshest entries without dropping the others."""

    def renew(self, listed: Listed, heard: Listed) -> Listed:
        return listed | super().renew(listed, heard)


class OverwritesWithStaler(Resilient):
    """A listed neighbour's entry is overwritten even by a staler report."""

    def kept(self, old: Stored, new: Stored) -> Stored:
        return new


class OverwritesAtEqualAge(Resilient):
    """A listed neighbour's entry is overwritten at equal age: ≤ stands where line 15 has <."""

    def kept(self, old: Stored, new: Stored) -> Stored:
        return new if new.age <= old.age else old


class KeepsOldStamp(Resilient):
    """A refreshed entry keeps its old stamp φ."""

    def kept(self, old: Stored, new: Stored) -> Stored:
        return Stored(new.age, new.value, old.stamp) if new.age < old.age else old


class SourceWithoutC(Resilient):
    """The source's innovation leaves out c: y - x̂."""

    def source(self, node: str, x: float, y: Floats) -> float:
        return float(self.a * x + self.L[node][0][0] * (y[0] - x))


class Float32List(Resilient):
    """The list stores its values as float32."""

    is_told_by_size = True

    def carried(self, entry: Stored, k: int) -> float:
        value = FLOAT32.nearest(from_float(entry.value))
        return value if math.isinf(value) else super().carried(Stored(0, value, entry.stamp), k)
