"""Real harm in a run whose scenario takes a failing assumption on trust.

A bound that has merely lost its premise is no harm. An error that is certain to last is, and so is
one that a lie has pushed beyond every honest one.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.connectivity import Gap
from verified_dso.claims.divergence.certificates import certify_divergence
from verified_dso.claims.divergence.evidence import Divergence
from verified_dso.claims.finding import Witness
from verified_dso.claims.hull import Hulls
from verified_dso.claims.judging import judge, judge_claim, unmet_premise
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.network import Graph
from verified_dso.model.numbers import Rational, readable
from verified_dso.model.scenario import TACIT, Assumable
from verified_dso.simulation.trace import Trace

_NEEDED: tuple[Assumable, ...] = (
    "detectable",
    "slow-growth",
    "rooted",
    "total-faults",
    "no-disturbance",
    "stable-gains",
    *TACIT,
)


@dataclass(frozen=True)
class Harm:
    trace: Trace
    violates: str
    """A claim that `run` finds violated on it."""
    witness: Witness
    node: int
    k: int
    divergence: Divergence | None = None
    """A certificate that the node's error never fades."""

    @property
    def error(self) -> Rational:
        return self.trace.error(self.k, self.node)

    @property
    def initial_error(self) -> Rational:
        return _initial_error(self.trace)


def missing_assumptions(premises: Premises) -> frozenset[Assumable]:
    """The ones that fail, of those that some claim of convergence needs."""
    needed = (*_NEEDED, premises.setting.scheme.spreading)
    return frozenset(name for name in needed if not premises[name].holds)


def gatekeepers(links: Graph, gap: Gap, faults: int) -> frozenset[int]:
    """The f nodes whose silence keeps the most of the blocked set from filling its lists."""
    entering = Counter(a for a, b in sorted(links) if b in gap.blocked and a not in gap.blocked)
    return frozenset(node for node, _ in entering.most_common(faults))


def on_trust(trace: Trace, premises: Premises) -> Trace:
    """The same run, of a scenario that assumes whatever it lacks."""
    assume = missing_assumptions(premises)
    if not assume and not premises["fast-gains"].holds:
        assume = frozenset({"slow-growth"})
    return replace(trace, scenario=replace(trace.scenario, assume=assume))


def harm_in(trace: Trace, *, certify: bool = True, suspects: Sequence[int] = ()) -> Harm | None:
    """The strongest evidence that the run has. `certify` is for the reference rules alone.

    At the `suspects`, an error that lasts to the end of the run will do, if a claim fails too.
    """
    premises = Premises(Setting(trace.scenario, trace.design, trace.steps))
    certified = _certified(trace, premises) if certify else None
    return certified or _lasting(trace, premises, suspects) or _misled(trace, premises)


def _initial_error(trace: Trace) -> Rational:
    return max(trace.error(0, node) for node in trace.regular)


def _late_peak(trace: Trace, nodes: Sequence[int]) -> tuple[Rational, int, int]:
    """The largest error of the run's last quarter, its step and its node."""
    late = range(trace.steps - trace.steps // 4, trace.steps + 1)
    return max((trace.error(k, node), k, node) for k in late for node in nodes)


def _certified(trace: Trace, premises: Premises) -> Harm | None:
    claim = trace.scenario.scheme.claim_name("divergence")
    if unmet_premise(CLAIMS[claim], premises) is not None:
        return None
    if (divergence := certify_divergence(premises.setting, trace)) is None:
        return None
    _, k, node = _late_peak(trace, [divergence.node])
    return Harm(trace, claim, divergence.witness, node, k, divergence)


def _lasting(trace: Trace, premises: Premises, suspects: Sequence[int]) -> Harm | None:
    if not suspects:
        return None
    error, k, node = _late_peak(trace, suspects)
    if error == 0 or (2 * error < _initial_error(trace) and not premises.setting.disturbed):
        return None
    violated = [o.claim.name for o in judge(trace, premises) if o.status == "violated"]
    witness = Witness(f"its error is {readable(error)}", k, node)
    return Harm(trace, violated[0], witness, node, k) if violated else None


def _misled(trace: Trace, premises: Premises) -> Harm | None:
    if "total-faults" not in trace.scenario.assume:
        return None
    for name in premises.setting.scheme.misled_claims:
        witness = judge_claim(CLAIMS[name], premises, trace).witness
        if witness is not None and witness.k is not None and witness.node is not None:
            harm = Harm(trace, name, witness, witness.node, witness.k)
            if _is_worse_off(harm):
                return harm
    return None


def _is_worse_off(harm: Harm) -> bool:
    """A lie can also leave the hull by being nearer to the truth than any source is."""
    trace, k, j = harm.trace, harm.k, harm.witness.substate
    if harm.violates != "convex-hull" or j is None:
        return harm.error > harm.initial_error
    belief, z = trace.states[k][harm.node].beliefs[j], trace.plant[k][j]
    box = Hulls(trace, j).allowed(k, belief.age or 0)
    return box is not None and all((belief.estimate - z).norm() > (c - z).norm() for c in box)
