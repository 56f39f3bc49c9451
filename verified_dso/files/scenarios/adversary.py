"""The `[adversary]` table of a scenario."""

from verified_dso.files.documents.entries import Fields, PlacedValue
from verified_dso.files.scenarios.node_names import NodeNames
from verified_dso.files.text.scalars import non_finite
from verified_dso.model.adversary import Adversary, Claimed, Message
from verified_dso.model.limits import MAX_STEPS
from verified_dso.model.network import Network

OMEGA = "omega"


def read_adversary(entry: PlacedValue, nodes: NodeNames, network: Network, n: int) -> Adversary:
    fields = entry.fields("nodes", "strategy", "options", "messages")
    if not fields:
        return Adversary()
    listed = fields["nodes"]
    is_name = isinstance(listed.value, str | int)
    liars = frozenset(nodes.find_all([listed] if is_name else listed.members()))
    messages: dict[tuple[int, int, int], Message | None] = {}
    for item in fields.optional("messages", []).items():
        message = item.fields("k", "from", "to", "ages", "estimate", "silent")
        k = message["k"].integer(0, MAX_STEPS)
        sender, receiver = nodes.find(message["from"]), nodes.find(message["to"])
        link = f"{nodes.names[sender]!r} → {nodes.names[receiver]!r}"
        if sender not in liars:
            raise message["from"].error(f"{nodes.names[sender]!r} is not in adversary.nodes")
        with item.blamed():
            if (sender, receiver) not in network.links(k):
                raise item.error(f"the link {link} is not up at k = {k}")
        if (k, sender, receiver) in messages:
            raise item.error(f"a second message on the link {link} at k = {k}")
        is_silent = message.optional("silent", False).flag()
        if is_silent:
            message.refuse("ages", "estimate", because="a silent message has none")
        messages[k, sender, receiver] = None if is_silent else read_message(message, n)
    strategy = fields.optional("strategy", "script" if messages else "silent")
    options = {name: value.number() for name, value in fields.optional("options", {}).pairs()}
    return Adversary(liars, strategy.text().strip().lower(), options, messages)


def read_message(fields: Fields, n: int) -> Message:
    estimate = read_estimate(fields["estimate"], n)
    return Message(read_ages(fields["ages"]), estimate)


def read_ages(entry: PlacedValue) -> tuple[Claimed | None, ...]:
    return tuple(map(_age, entry.one_or_more()))


def read_estimate(entry: PlacedValue, n: int) -> tuple[Claimed, ...]:
    items = entry.flattened()
    if len(items) != n:
        raise entry.error(f"has length {len(items)}, but A is {n} by {n}", "wrong-size")
    return tuple(map(_claimed, items))


def _age(entry: PlacedValue) -> Claimed | None:
    value = entry.value
    if value is None or (isinstance(value, str) and value.strip().lower() in (OMEGA, "ω")):
        return None
    return _claimed(entry)


def _claimed(entry: PlacedValue) -> Claimed:
    return non_finite(entry.value) or entry.number()
