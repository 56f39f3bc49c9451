"""One `init` of a live implementation, and the messages that follow it."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from verified_dso.checking.subjects.messages import (
    Floats,
    FloatState,
    Json,
    Request,
    ShapeError,
    read_reply,
)
from verified_dso.checking.subjects.rounded_design import (
    EXTENSIONS,
    PLANT,
    RoundedDesign,
    TooLargeError,
)
from verified_dso.checking.subjects.subject import Subject, SubjectError
from verified_dso.model.errors import suggestion


class Session:
    """Every call raises `SubjectError` where the implementation breaks the protocol."""

    def __init__(
        self, subject: Subject, rounded: RoundedDesign, supports: Collection[str] | None
    ) -> None:
        """`supports` is what it asked for after an earlier `init`, if there was one."""
        self._subject, self.rounded = subject, rounded
        nodes = range(len(rounded.scenario.nodes))
        self.init = rounded.init_message({node: rounded.first_state(node) for node in nodes})
        if supports is None:
            # Its reply will say whether it needs T, so one that its format can hold goes along.
            with suppress(TooLargeError):
                self.init["T"] = [list(row) for row in rounded.T]
        elif PLANT in supports:
            self.init["T"] = [list(row) for row in rounded.T]
        self.supports = self._asked(self._ready(subject.start(self.init)))

    def _ready(self, reply: object) -> Mapping[str, object]:
        if not isinstance(reply, Mapping) or reply.get("ready") is not True:
            raise SubjectError(f'the reply must be {{"ready": true}}; {self._subject.last_words()}')
        return reply

    def _asked(self, reply: Mapping[str, object]) -> frozenset[str]:
        asked = reply.get("supports", [])
        if not isinstance(asked, list | tuple | set | frozenset):
            raise SubjectError(f'"supports" must be a list; {self._subject.last_words()}')
        for name in map(str, asked):
            if name not in EXTENSIONS:
                raise SubjectError(f'"supports" has {name!r}; {suggestion(name, EXTENSIONS)}')
        return frozenset(asked)

    def step(self, request: Request) -> FloatState:
        rounded = self.rounded
        reply = self._subject.step(request.message(rounded.scenario.nodes))
        ages, local = len(rounded.coordinates.substates), rounded.local_size(request.node)
        with_xhat = PLANT in self.supports and "T" in self.init
        try:
            return read_reply(reply, ages, rounded.scenario.n, local, with_xhat=with_xhat)
        except ShapeError as error:
            raise SubjectError(f"{error}; {self._subject.last_words()}") from None

    def reboot(self, k: int, node: int, inputs: Sequence[Floats]) -> None:
        self._ready(self._subject.step(reboot_message(self.rounded, k, node, inputs)))


def reboot_message(rounded: RoundedDesign, k: int, node: int, inputs: Sequence[Floats]) -> Json:
    """`inputs` are the node's last ones, which it needs for the messages still on their way."""
    message: Json = {"type": "reboot", "node": rounded.scenario.nodes[node], "k": k}
    if rounded.B and rounded.scenario.longest_delay:
        message["inputs"] = list(map(list, inputs))
    return message
