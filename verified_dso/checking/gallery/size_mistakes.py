"""Mistakes that show only at size. Each docstring is what `check` says when it explains a run."""

from verified_dso.checking.gallery.plain import Floats, Freshness, Listed, Resilient, Stored
from verified_dso.checking.subjects.messages import Json


def _with_ages_modulo(modulus: int, message: Json) -> Json:
    inbox = [
        said | {"ages": [age if age is None else age % modulus for age in said["ages"]]}
        for said in message["inbox"]
    ]
    return message | {"inbox": inbox}


def _with_first(count: int, message: Json) -> Json:
    return message | {"inbox": message["inbox"][:count]}


class AgeSentAsAByte(Freshness):
    """An age travels in 8 bits, so a neighbour's age of 256 arrives as 0."""

    def step(self, message: Json) -> Json:
        return super().step(_with_ages_modulo(2**8, message))


class AgeSentIn16Bits(Freshness):
    """An age travels in 16 bits, so a neighbour's age of 65,536 arrives as 0."""

    def step(self, message: Json) -> Json:
        return super().step(_with_ages_modulo(2**16, message))


class AgeHeldIn16Bits(Freshness):
    """The age is counted up in 16 bits, and wraps around in a very long silence."""

    def older(self, age: int, adopted: bool) -> int | None:
        return age + 1 if adopted else (age + 1) % 2**16


class OmegaAs9999(Freshness):
    """ω is stored as 9999, so an older report looks no better than none."""

    limit = 9999

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        return super().choose(j, own, [said for said in offers if said["ages"][j] < self.limit])


class DropsOldReports(Freshness):
    """A report older than 64 steps is dropped, where the rule takes any that is fresher."""

    limit = 64

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        return super().choose(j, own, [said for said in offers if said["ages"][j] <= self.limit])


class BufferOf8Neighbours(Freshness):
    """Only the first 8 reports of a step are read."""

    limit = 8

    def step(self, message: Json) -> Json:
        return super().step(_with_first(self.limit, message))


class BufferOf16Neighbours(Freshness):
    """Only the first 16 reports of a step are read."""

    limit = 16

    def step(self, message: Json) -> Json:
        return super().step(_with_first(self.limit, message))


class TableOf64Nodes(Freshness):
    """Nodes are kept in a table of 64, so a later one takes an earlier one's place."""

    limit = 64

    def __init__(self, init: Json) -> None:
        names, given = init["nodes"], init["estimates"]
        shared = {name: given[names[place % self.limit]] for place, name in enumerate(names)}
        super().__init__(init | {"estimates": shared})


class AtMost8Substates(Freshness):
    """Only the first 8 sub-states are taken from neighbours."""

    limit = 8

    def choose(self, j: int, own: Json, offers: list[Json]) -> Json:
        return super().choose(j, own, offers if j < self.limit else [])


class AtMost8StatesInABlock(Freshness):
    """Only the first 8 entries of a neighbour's sub-state are copied."""

    limit = 8

    def predict(self, j: int, own: Json, chosen: Json) -> Floats:
        end = self.spans[j].start + self.limit
        cut = chosen["estimate"][:end] + own["estimate"][end:]
        return super().predict(j, own, chosen | {"estimate": cut})


class AtMost8Outputs(Freshness):
    """A source uses only its first 8 outputs."""

    limit = 8

    def innovation(self, node: str, j: int, z: Floats, y: Floats) -> Floats:
        return super().innovation(node, j, z, y)[: self.limit] + [0.0] * (len(y) - self.limit)


class BufferOf32Neighbours(Resilient):
    """Only the first 32 reports of a step are read."""

    limit = 32

    def step(self, message: Json) -> Json:
        return super().step(_with_first(self.limit, message))


class _MixesUpSenders(Resilient):
    """A new sender is turned away while one that it is taken for is listed."""

    def __init__(self, init: Json) -> None:
        super().__init__(init)
        self.places = {name: place for place, name in enumerate(init["nodes"])}

    def same(self, one: str, other: str) -> bool:
        raise NotImplementedError

    def fill(self, listed: Listed, heard: Listed) -> Listed:
        new = {s: e for s, e in heard.items() if not any(self.same(s, old) for old in listed)}
        return super().fill(listed, new)


class SenderMaskOf32Bits(_MixesUpSenders):
    """The listed senders are a mask of 32 bits, so nodes 32 places apart count as one."""

    def same(self, one: str, other: str) -> bool:
        return self.places[one] % 32 == self.places[other] % 32


class IdsComparedByPrefix(_MixesUpSenders):
    """Names are compared by prefix, so "1" and "10" count as one sender."""

    def same(self, one: str, other: str) -> bool:
        return one.startswith(other) or other.startswith(one)


class IdsModulo16(_MixesUpSenders):
    """A sender's number is kept in 4 bits, so nodes 1 and 17 count as one."""

    def same(self, one: str, other: str) -> bool:
        return one == other or ((one + other).isdecimal() and (int(one) - int(other)) % 16 == 0)


class ListAgesIn16Bits(Resilient):
    """The ages in the list are kept in 16 bits, and wrap around."""

    def grow_older(self, listed: Listed) -> None:
        for entry in listed.values():
            entry.age = (entry.age + 1) % 2**16


class ListDropsOldReports(Resilient):
    """A report older than 64 steps is kept out of the list."""

    limit = 64

    def usable(self, entry: Stored, k: int) -> bool:
        return super().usable(entry, k) and entry.age <= self.limit


class TrimsAtMostTwo(Resilient):
    """At most two values are trimmed at the low end, which is too few from f = 3 on."""

    def trim(self, values: Floats) -> float:
        return sorted(values)[min(self.f, 2)]


class ListOfAtMost9(Resilient):
    """The list has room for 9 entries, which is too few from f = 5 on."""

    limit = 9

    def __init__(self, init: Json) -> None:
        super().__init__(init)
        self.room = min(self.room, self.limit)
