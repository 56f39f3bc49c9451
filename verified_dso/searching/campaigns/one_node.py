"""The last stage of a search of a float implementation: hypothesis plays one node's neighbours."""

from dataclasses import replace

from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.live_check import trials_for
from verified_dso.checking.neighbours.attack import attack
from verified_dso.checking.neighbours.replay import as_scenario
from verified_dso.searching.trials.counterexample import DEPARTURE, Counterexample
from verified_dso.searching.trials.judges import SearchTarget
from verified_dso.searching.trials.tally import Tally

_MOST_TRIALS = 100


def attack_one_node(target: SearchTarget, seed: int, tally: Tally) -> Counterexample | None:
    """The more cases the search had time for, the more trials."""
    assert target.implementation is not None
    trials = min(trials_for(tally.counts["cases"]), _MOST_TRIALS)
    # One node's step does not depend on the network around it.
    space = replace(target.space, dropped=None, window=None, nodes=None)
    with Runner(target.implementation, precision=target.precision, timeout=target.timeout) as live:
        found = attack(live, space, seed, trials)
    tally.counts["node_trials"] += found.trials
    if found.failed is None:
        if found.undecided is not None:
            tally.doubt("undecided", found.undecided)
        return None
    run = found.replayed or found.failed.run
    assert run.failure is not None
    witness, kind = run.failure.witness, run.failure.kind
    if found.replayed is not None:
        return Counterexample(run.scenario, DEPARTURE, witness, kind)
    messages = tuple(found.failed.messages)
    return Counterexample(as_scenario(found.failed), DEPARTURE, witness, kind, messages)
