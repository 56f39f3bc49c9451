"""Real harm in a run that no claim of convergence covers.

A bound that has merely lost its premise is no find. An error that is certain to last, or that a
lie has pushed beyond every honest one, is.
"""

from dataclasses import replace

from verified_dso.claims.catalogue import CLAIMS
from verified_dso.claims.divergence.certificates import certify_divergence
from verified_dso.claims.finding import Witness
from verified_dso.claims.hull import Hulls
from verified_dso.claims.judging import judge_claim, unmet_premise
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.model.scenario import Assumable
from verified_dso.searching.finds import Find, frozen
from verified_dso.simulation.trace import Trace

_NEEDED: tuple[Assumable, ...] = (
    "detectable",
    "slow-growth",
    "rooted",
    "total-faults",
    "no-disturbance",
    "stable-gains",
)
_ERROR_CLAIMS = ("deadbeat-any-intervals", "exponential")


def missing_assumptions(premises: Premises) -> frozenset[Assumable]:
    """The ones that fail, of those that some claim of convergence needs."""
    needed = (*_NEEDED, "robust") if premises.setting.resilient else _NEEDED
    return frozenset(name for name in needed if not premises[name].holds)


def find_harm(trace: Trace, premises: Premises, *, certify: bool, visible: bool) -> Find | None:
    """`certify` is for the reference rules alone; `visible` wants growth within the run, too."""
    assume = missing_assumptions(premises)
    if not assume and not premises["fast-gains"].holds:
        assume = frozenset({"slow-growth"})
    scenario = replace(trace.scenario, assume=assume)
    trusting = Premises(Setting(scenario, trace.design, trace.steps))
    trace = replace(trace, scenario=scenario)
    if "total-faults" in assume:
        for name in ("convex-hull",) if trusting.setting.resilient else _ERROR_CLAIMS:
            witness = judge_claim(CLAIMS[name], trusting, trace).witness
            if witness is not None and _is_misled(trace, name, witness):
                return Find(frozen(trace), name, witness, assume)
    if not certify or unmet_premise(CLAIMS["no-divergence"], trusting) is not None:
        return None
    divergence = certify_divergence(trusting.setting, trace)
    if divergence is None or (visible and not (divergence.grows and divergence.visible)):
        return None
    nature = assume, divergence.grows, divergence.visible
    return Find(frozen(trace), "no-divergence", divergence.witness, nature)


def _is_misled(trace: Trace, claim: str, witness: Witness) -> bool:
    """A lie can also leave the hull by being nearer to the truth than any source is."""
    k, node, j = witness.k, witness.node, witness.substate
    assert k is not None and node is not None
    if claim != "convex-hull":
        return trace.error(k, node) > max(trace.error(0, other) for other in trace.regular)
    assert j is not None
    belief, z = trace.states[k][node].beliefs[j], trace.plant[k][j]
    box = Hulls(trace, j).allowed(k, belief.age or 0)
    return box is not None and all((belief.estimate - z).norm() > (c - z).norm() for c in box)
