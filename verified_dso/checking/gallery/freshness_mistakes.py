"""Mistakes in Algorithm 1. Each docstring is what `check` says when that mistake explains a run."""

from typing import Any

from verified_dso.checking.gallery.plain import Floats, Freshness, plus, times
from verified_dso.checking.rounding.formats import FLOAT32
from verified_dso.checking.subjects.messages import Json
from verified_dso.model.numbers import from_float


class OmegaAsZero(Freshness):
    """Every index starts at 0, where all but the source's start at ω."""

    def first_age(self, is_source: bool) -> int | None:
        return 0


class AdoptedAgeNotIncreased(Freshness):
    """An adopted age is copied without adding 1."""

    def older(self, age: int, adopted: bool) -> int | None:
        return age if adopted else age + 1


class AgeFrozenInSilence(Freshness):
    """The age does not grow while the node runs open loop."""

    def older(self, age: int, adopted: bool) -> int | None:
        return age + 1 if adopted else age


class AgeInAByte(Freshness):
    """The age is kept in 8 bits, and wraps around in a long silence."""

    def older(self, age: int, adopted: bool) -> int | None:
        return (age + 1) % 256


class OmegaAsLargeNumber(Freshness):
    """ω is a large number, which a real age reaches in a long silence."""

    def older(self, age: int, adopted: bool) -> int | None:
        return age + 1 if age + 1 < 999 else None


class AdoptsEqualAge(Freshness):
    """A neighbour of the node's own age is adopted: ≤ stands where the rule has <."""

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        known = offers if own["ages"][j] is None else [*offers, own]
        return min(known, key=lambda said: said["ages"][j], default=own)


class AdoptsStaleNeighbour(Freshness):
    """The freshest neighbour is adopted even when the node's own estimate is fresher."""

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        return min(offers, key=lambda said: said["ages"][j], default=own)


class AdoptsFirstFresher(Freshness):
    """The first neighbour that is fresher is adopted, not the freshest."""

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        age = own["ages"][j]
        return next((said for said in offers if age is None or said["ages"][j] < age), own)


class AgeZeroIsFalsy(Freshness):
    """Age 0 is taken for ω, as by `if age:`, so the source is never heard."""

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        return super().choose(j, own, [said for said in offers if said["ages"][j]])


class AveragesTies(Freshness):
    """Neighbours of equal age are averaged, where the rule adopts one of them."""

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        best = super().choose(j, own, offers)
        if best is own:
            return own
        tied = [said["estimate"] for said in offers if said["ages"][j] == best["ages"][j]]
        return best | {"estimate": [sum(column) / len(tied) for column in zip(*tied, strict=True)]}


class AdoptedValueNotAdvanced(Freshness):
    """An adopted estimate is copied without multiplying by A."""

    def predict(self, j: int, own: Json, chosen: Json) -> Floats:
        if chosen is own:
            return super().predict(j, own, chosen)
        return list(chosen["estimate"][self.spans[j]])


class HoldsWhileWaiting(Freshness):
    """At age ω the estimate is held, where the rule runs it open loop."""

    def predict(self, j: int, own: Json, chosen: Json) -> Floats:
        if chosen["ages"][j] is None:
            return list(own["estimate"][self.spans[j]])
        return super().predict(j, own, chosen)


class CouplingFromNeighbour(Freshness):
    """The coupling terms take the neighbour's estimates, where the rule takes the node's own."""

    def predict(self, j: int, own: Json, chosen: Json) -> Floats:
        return times(self.A[self.spans[j]], chosen["estimate"])


class CouplingLeftOut(Freshness):
    """A follower leaves out the coupling terms A_jq·ẑ^(q)."""

    def predict(self, j: int, own: Json, chosen: Json) -> Floats:
        span = self.spans[j]
        return times([row[span] for row in self.A[span]], chosen["estimate"][span])


class UpdatesInPlace(Freshness):
    """Sub-states are updated in place, so coupling terms take values of k + 1."""

    def basis(self, node: str, j: int, updated: Floats) -> Floats:
        done = self.spans[j].start
        return updated[:done] + self.estimates[node][done:]


class ReadsUpdatedNeighbours(Freshness):
    """Nodes are updated one after the other in place, so a neighbour's state is of k + 1."""

    def follow(self, j: int, own: Json, inbox: list[Json]) -> tuple[Any, Floats]:
        senders = [said["from"] for said in inbox]
        now = [{"ages": self.ages[name], "estimate": self.estimates[name]} for name in senders]
        return super().follow(j, own, now)


class TransposedA(Freshness):
    """A is read column by column, which transposes it."""

    def __init__(self, init: Json) -> None:
        super().__init__(init | {"A": [list(column) for column in zip(*init["A"], strict=True)]})


class InnovationSign(Freshness):
    """The innovation has the wrong sign: Cẑ - y."""

    def innovation(self, node: str, j: int, z: Floats, y: Floats) -> Floats:
        return plus(times(self.C[node], z), y, -1.0)


class InnovationWithoutCoupling(Freshness):
    """The source leaves out C_jq·ẑ^(q), so G_jq lacks its term L_j·C_jq."""

    def innovation(self, node: str, j: int, z: Floats, y: Floats) -> Floats:
        start = self.spans[j].start
        return super().innovation(node, j, [0.0] * start + z[start:], y)


class CorrectsAfterPredicting(Freshness):
    """The innovation is taken after the prediction, as in a Kalman filter: y - CAẑ."""

    def innovation(self, node: str, j: int, z: Floats, y: Floats) -> Floats:
        return super().innovation(node, j, times(self.A, z), y)


class FirstOutputOnly(Freshness):
    """A source with several outputs uses only the first."""

    def innovation(self, node: str, j: int, z: Floats, y: Floats) -> Floats:
        return super().innovation(node, j, z, y)[:1] + [0.0] * (len(y) - 1)


class IgnoresInitialEstimates(Freshness):
    """The initial estimates are taken to be zero."""

    def __init__(self, init: Json) -> None:
        zeros = {node: [0.0] * len(init["A"]) for node in init["nodes"]}
        super().__init__(init | {"estimates": zeros})


class Float32Innovation(Freshness):
    """The innovation passes through a float32."""

    is_told_by_size = True

    def innovation(self, node: str, j: int, z: Floats, y: Floats) -> Floats:
        return [FLOAT32.nearest(from_float(v)) for v in super().innovation(node, j, z, y)]
