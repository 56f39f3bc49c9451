"""How tight the audit's error bounds are on each public plant, and what they cost.

The baseline is the audit of the same noisy design with deadbeat gains in the checkout that
VERIFIED_DSO_BASELINE names, or else of the design without its signals in this one.
"""

import json
import os
import sys
from fractions import Fraction
from pathlib import Path

from benchmarks.audit import PLANTS
from benchmarks.commands import cost_of

RING = {"graphs": [[[node, (node + 1) % 12]] for node in range(12)]}
OBJECTS = {
    "ss object, 2018": ("ss_object_2018.mat", 1, {"sample_time": "0.1"}),
    "ss object, 2020": ("ss_object_2020.mat", 1, {"sample_time": "0.001"}),
}
CASES = (("deadbeat", "bound", "worst"), ("deadbeat", "std", "rms"), ("kalman", "bound", "worst"))


def with_signals(keys, kind):
    plant = {**keys["plant"], "disturbance": {kind: "1/1000"}}
    return {**keys, "plant": plant, "noise": {node: {kind: "1/100"} for node in keys["sensors"]}}


def main() -> None:
    data, earlier = (
        Path(os.environ["VERIFIED_DSO_DATA"]).resolve(),
        os.environ.get("VERIFIED_DSO_BASELINE"),
    )
    for name, (file, outputs, sampling) in (PLANTS | OBJECTS).items():
        if " ".join(sys.argv[1:]) not in name:
            continue
        keys = {
            "plant": {"file": str(data / "plants" / file), **sampling},
            "sensors": {row: {"outputs": [row + 1]} for row in range(outputs)},
            "network": RING,
        }
        if earlier is None or name in OBJECTS:
            baseline = cost_of("audit", keys)
        else:
            baseline = cost_of("audit", with_signals(keys, "bound"), checkout=Path(earlier))
        print(f"{name}: the baseline takes {baseline}")
        for gains, kind, measure in CASES:
            noisy = {**with_signals(keys, kind), "observer": {"gains": gains}}
            cost = cost_of("audit", noisy, "--json")
            lower, upper = json.loads(cost.output)["accuracy"][measure].values()
            apart = f"{float(Fraction(upper) / Fraction(lower) - 1):.2%}"
            print(
                f"  {gains:9}{measure:6}{lower} to {upper}, {apart} apart; {cost.over(baseline)}",
                flush=True,
            )


if __name__ == "__main__":
    main()
