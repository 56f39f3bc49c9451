"""How fast `search` finds what is there, and that it finds nothing where nothing is.

    python -m benchmarks.search [PART ...] [--seeds 1-10]

Every part but `scaling` uses one worker. Times are wall-clock, so they want a quiet machine.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace

import verified_dso
from verified_dso.cases.breaks import BREAKS, breaks_only
from verified_dso.cases.space import Space
from verified_dso.checking.conformance.runner import Runner
from verified_dso.checking.gallery import MISTAKES
from verified_dso.claims.premises import Premises
from verified_dso.claims.setting import Setting
from verified_dso.designing.design import design_for
from verified_dso.model.wording import counted
from verified_dso.searching.campaigns.budget import Budget
from verified_dso.searching.campaigns.campaign import Campaign, Position
from verified_dso.searching.result import findings_of
from verified_dso.searching.running.workers import Workers
from verified_dso.searching.trials.judges import SearchTarget
from verified_dso.searching.trials.tally import Tally

BUDGET = 60
CLEAN_CASES_A_SEED = 5_000
SCALING_SECONDS = 45


def timed(**options):
    started = time.perf_counter()
    result = verified_dso.search(**{"workers": 1, "out": None} | options)
    return result, time.perf_counter() - started


def spread(seconds: Sequence[float]) -> str:
    return f"median {statistics.median(seconds):5.1f} s, slowest {max(seconds):5.1f} s"


def replays(path, dropped) -> bool:
    """The saved file fails under `run`, and drops that assumption alone."""
    scenario = verified_dso.load_scenario(path)
    premises = Premises(Setting(scenario, design_for(scenario), scenario.steps))
    return verified_dso.run(scenario).verdict == "violated" and breaks_only(dropped, premises)


def breaks(seeds) -> None:
    """Whole searches: the find, its shrinking and its files."""
    for dropped in (dropped for dropped in BREAKS.values() if not dropped.not_needed):
        for algorithm in dropped.algorithms:
            options = {"breaking": dropped.name, "algorithm": algorithm, "budget": BUDGET}
            with tempfile.TemporaryDirectory() as out:
                runs = [timed(seed=seed, out=out, **options) for seed in seeds]
                found = [
                    result
                    for result, seconds in runs
                    if result.counterexample and seconds <= BUDGET
                    if replays(result.counterexample, dropped)
                ]
            nodes = max((len(result.scenario.nodes) for result in found), default=0)
            print(
                f"{dropped.name:17} {algorithm:10} {len(found)} of {len(seeds)} seeds; "
                f"{spread([seconds for _, seconds in runs])}; at most {counted(nodes, 'node')}"
            )


def seconds_to_find(mistake, seed: int) -> float | None:
    with Runner(mistake.implementation) as runner:
        extensions = runner.supports(mistake.algorithm)
    space = Space(algorithm=mistake.algorithm, refresh=False, largest=sys.float_info.max)
    space = replace(space, extensions=extensions)
    campaign = Campaign(
        SearchTarget(space=space, implementation=mistake.implementation), Position(seed), None
    )
    started = time.perf_counter()
    with Workers(1, None) as workers:
        campaign.sample(workers, Budget(None, BUDGET), lambda position: None)
    return time.perf_counter() - started if campaign.find else None


def gallery(seeds) -> None:
    """The time to the find on every seed."""
    caught = 0
    for name, mistake in MISTAKES.items():
        times = [seconds_to_find(mistake, seed) for seed in seeds]
        found = [seconds for seconds in times if seconds is not None and seconds <= BUDGET]
        caught += 10 * len(found) >= 9 * len(seeds)
        print(f"{name:30} {len(found)} of {len(seeds)} seeds; {spread(found or [BUDGET])}")
    print(f"{caught} of {len(MISTAKES)} mistakes found within {BUDGET} s on nine seeds of ten")


def shrinking(seeds) -> None:
    """The whole search of each mistake on the first seed, beside `check` on its own suite."""
    for name, mistake in MISTAKES.items():
        options = {"implementation": mistake.implementation, "algorithm": mistake.algorithm}
        result, seconds = timed(seed=seeds[0], budget=BUDGET, **options)
        started = time.perf_counter()
        verified_dso.check(out=None, **options)
        baseline = time.perf_counter() - started
        size = (
            result.scenario and f"{len(result.scenario.nodes)} nodes, {result.scenario.steps} steps"
        )
        print(f"{name:30} search {seconds:5.1f} s ({size}); check {baseline:5.1f} s")


def age(seeds) -> None:
    """Beside the exact worst age, which `prove` gives."""
    truth = verified_dso.prove("age-bound", nodes=4, window=2, worst=True).worst_age
    runs = [timed(nodes=4, window=2, seed=seed, cases=250) for seed in seeds]
    reached = [result.coverage["worst_age"] for result, _ in runs]
    print(f"N = 4, T = 2: proved {truth}; reached in 250 cases {reached}")


def clean(seeds) -> None:
    """Both algorithms, within the assumptions."""
    for algorithm in ("freshness", "resilient"):
        total, verdicts, started = Tally(), [], time.process_time()
        for seed in seeds:
            result, _ = timed(algorithm=algorithm, seed=seed, cases=CLEAN_CASES_A_SEED)
            total.add(findings_of(result).tally)
            verdicts.append(result.verdict)
            if not result:
                print(result, *result.account, sep="\n")
        seconds = time.process_time() - started
        print(f"{algorithm}: {set(verdicts)} in {seconds:.0f} s of CPU; {dict(total.counts)}")


def scaling(seeds) -> None:
    """The cases of one budget, the start of the processes included."""
    options = {"algorithm": "resilient", "seed": seeds[0], "budget": SCALING_SECONDS}
    one, two = (timed(workers=workers, **options)[0].cases for workers in (1, 2))
    print(f"{SCALING_SECONDS} s: one worker {one:,} cases, two {two:,}; {two / one:.2f} times")


PARTS = {part.__name__: part for part in (breaks, gallery, shrinking, age, clean, scaling)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--seeds", default="1-10")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - PARTS.keys():
        parser.error(f"no part {unknown.pop()!r}")
    first, _, last = arguments.seeds.partition("-")
    for name in arguments.parts or PARTS:
        print(f"== {name}", flush=True)
        PARTS[name](range(int(first), int(last or first) + 1))


if __name__ == "__main__":
    main()
