"""Mistakes that show only in the field. Each docstring is what `check` says of such a run."""

from verified_dso.checking.gallery.plain import Floats, Freshness, Resilient
from verified_dso.checking.subjects.messages import Json


class _TakesDelays(Freshness):
    supports = ("delays",)


class LateValueNotAdvanced(_TakesDelays):
    """A late estimate is used as it was sent, without running it open loop over its delay."""

    def late_estimate(self, z: Floats, delay: int) -> Floats:
        return z


class LateValueAdvancedOnce(_TakesDelays):
    """A late estimate is multiplied by A once, whatever its delay."""

    def late_estimate(self, z: Floats, delay: int) -> Floats:
        return super().late_estimate(z, 1)


class LateAgeNotIncreased(_TakesDelays):
    """The age of a late message is used as it was sent, without adding the delay."""

    def late_age(self, age: float, delay: int, k: int) -> float | None:
        return age


class AgeTestedAfterDelay(Resilient):
    """The delay is added before the age is tested, so a negative age can pass for a fresh one."""

    supports = ("delays",)

    def late_age(self, age: float, delay: int, k: int) -> float | None:
        return age + delay


class MissedMeasurementAsZero(Freshness):
    """A missed measurement is taken to be zero, where the source should run open loop."""

    supports = ("missing",)

    def source(self, node: str, j: int, z: Floats, y: Floats | None) -> Floats:
        return super().source(node, j, z, [0.0] * len(self.C[node]) if y is None else y)


class MissedMeasurementRepeatsLast(Freshness):
    """The last measurement stands in for a missed one, where the source should run open loop."""

    supports = ("missing",)

    def __init__(self, init: Json) -> None:
        super().__init__(init)
        self.last: dict[str, Floats | None] = {}

    def source(self, node: str, j: int, z: Floats, y: Floats | None) -> Floats:
        self.last[node] = y or self.last.get(node)
        return super().source(node, j, z, self.last[node])


class RebootKeepsAges(Freshness):
    """A reboot resets the estimate, but not the ages."""

    supports = ("reboots",)

    def reboot(self, node: str) -> None:
        self.estimates[node] = self.first[node]


class RebootKeepsList(Resilient):
    """A reboot resets the estimate and the age, but does not empty the list."""

    supports = ("reboots",)

    def reboot(self, node: str) -> None:
        listed = self.lists[node]
        super().reboot(node)
        self.lists[node] = listed


class ListsBothReports(Resilient):
    """Two reports of one sender in one step each take a place in the list."""

    supports = ("repeats",)

    def by_sender(self, inbox: list[Json]) -> dict[str, Json]:
        named: dict[str, Json] = {}
        for said in inbox:
            named[said["from"] + " again" * (said["from"] in named)] = said
        return named


class AssumesNodeOrder(Resilient):
    """The inbox is taken to be in node order, so a report after a later node's is dropped."""

    def __init__(self, init: Json) -> None:
        super().__init__(init)
        self.places = {name: place for place, name in enumerate(init["nodes"])}

    def by_sender(self, inbox: list[Json]) -> dict[str, Json]:
        kept, last = [], -1
        for said in inbox:
            if self.places[said["from"]] > last:
                kept.append(said)
                last = self.places[said["from"]]
        return super().by_sender(kept)


class AgeGapInAByte(Freshness):
    """Two neighbours' ages are compared by their difference in 8 bits, which fails 128 apart."""

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        best = offers[:1]
        for said in offers[1:]:
            if (said["ages"][j] - best[0]["ages"][j]) % 256 >= 128:
                best = [said]
        return super().choose(j, own, best)
