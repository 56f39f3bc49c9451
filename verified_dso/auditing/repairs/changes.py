"""One change to a design, as it is reported and as it is tried."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Literal

from verified_dso.auditing.assumptions.assessment import Assessment
from verified_dso.cases.edits import has_own_design, with_first
from verified_dso.files.plants.continuous import resampled
from verified_dso.model.network import Graph, Network
from verified_dso.model.records import Record, SparseRecord
from verified_dso.model.scenario import Scenario
from verified_dso.model.wording import listed

ChangeKind = Literal[
    "algorithm",
    "liars",
    "split",
    "sensors",
    "window",
    "order",
    "links",
    "gains",
    "measures",
    "probability",
]


class AddedSensor(Record):
    node: str
    state: int
    """From 1."""


class PoleGains(Record):
    pole: str


class Change(SparseRecord):
    """`kind` says which of the other fields are set."""

    text: str
    kind: ChangeKind
    algorithm: str | None = None
    faults: int | None = None
    liars: str | None = None
    split: bool | None = None
    sensors: list[AddedSensor] | None = None
    window: int | None = None
    first: list[str] | None = None
    """The nodes to list first, in this order."""
    links: list[list[str]] | None = None
    when: str | None = None
    gains: str | PoleGains | None = None
    measures: list[str] | None = None
    """The nodes that are to measure at every step."""
    probability: Fraction | None = None

    def to_json(self) -> dict[str, Any]:
        data = super().to_json()
        if (kind := data.pop("kind")) == "window":
            data["window"] = self.window
        return data | {"kind": kind}


@dataclass(frozen=True)
class Proposal:
    change: Change
    scenario: Scenario
    keeps_design: bool = False
    """Whether the coordinates and the gains stay as they are."""


def applied(assessment: Assessment, proposal: Proposal) -> Assessment:
    changed = replace(proposal.scenario, assume=frozenset())
    if proposal.keeps_design:
        return Assessment(changed, like=assessment)
    return Assessment(resampled(changed))


def as_reported(proposal: Proposal, before: Scenario) -> Change:
    if not has_own_design(before) or has_own_design(proposal.scenario):
        return proposal.change
    text = f"{proposal.change.text}, in place of your own T, gains or poles"
    return replace(proposal.change, text=text)


def listed_first(scenario: Scenario, first: Sequence[int]) -> Proposal:
    names = [scenario.nodes[node] for node in first]
    text = f"list node {names[0]} first"
    if len(names) > 1:
        text = f"list the nodes {listed(names)} first, in that order"
    return Proposal(Change(text, "order", first=names), with_first(scenario, first))


def more_links(scenario: Scenario, links: Graph, network: Network, when: str) -> Proposal:
    """`network` has those links, and `when` says at which steps."""
    named = [[scenario.nodes[end] for end in link] for link in sorted(links)]
    arrows = listed([" → ".join(link) for link in named])
    text = f"add the {'link' if len(links) == 1 else 'links'} {arrows}, {when}"
    change = Change(text, "links", links=named, when=when)
    return Proposal(change, replace(scenario, network=network), keeps_design=True)
