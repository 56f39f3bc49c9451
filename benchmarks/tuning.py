"""How near tuned designs come to flooding, and what their audit costs.

The baseline is the audit with Kalman gains, in the checkout that VERIFIED_DSO_BASELINE names or
else in this one. The plants are the platoon and the heat field of the tests, and the public ones.

    VERIFIED_DSO_DATA=FOLDER python -m benchmarks.tuning [WORD]
"""

import json
import os
import sys
from pathlib import Path

from benchmarks.accuracy import OBJECTS, RING, with_signals
from benchmarks.audit import PLANTS
from benchmarks.commands import HERE, cost_of
from tests.designing.tuning.test_tuned import heat_field, platoon
from verified_dso.files.scenarios.writer import scenario_to_data


def cases():
    yield "platoon", scenario_to_data(platoon("kalman"))
    yield "heat field", scenario_to_data(heat_field("kalman"))
    folder = Path(os.environ["VERIFIED_DSO_DATA"]).resolve() / "plants"
    for name, (file, outputs, sampling) in (PLANTS | OBJECTS).items():
        keys = {
            "plant": {"file": str(folder / file), **sampling},
            "sensors": {row: {"outputs": [row + 1]} for row in range(outputs)},
            "network": RING,
        }
        yield name, with_signals(keys, "std")


def main() -> None:
    earlier = Path(os.environ.get("VERIFIED_DSO_BASELINE", HERE))
    print(f"{'':20}{'flooding':>10}{'kalman':>8}{'tuned':>8}  the audit of the tuned design")
    for name, keys in cases():
        if " ".join(sys.argv[1:]) not in name:
            continue
        kalman, tuned = (
            cost_of("audit", keys | {"observer": {"gains": gains}}, "--json", checkout=checkout)
            for gains, checkout in (("kalman", earlier), ("tuned", HERE))
        )
        before, after = (json.loads(cost.output)["accuracy"] for cost in (kalman, tuned))
        flooding = float(after["alternatives"]["flooding"])
        ratios = "".join(f"{float(it['rms']['upper']) / flooding:8.3f}" for it in (before, after))
        print(f"{name:20}{flooding:10.4g}{ratios}  {tuned}; {tuned.over(kalman)}", flush=True)


if __name__ == "__main__":
    main()
