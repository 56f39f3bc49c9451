"""The `ss` objects of MATLAB and Octave, as structs with the fields A, B, C, D, Ts and time."""

from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

import numpy as np

from verified_dso.files.arrays.values import Cells, Unreadable, flattened

PARTS = ("lti", "ltipack.ssdata")
"""The classes that an `ss` object is made of."""
_SAVE = "[A, B, C, D, Ts] = ssdata(sys); save plant.mat A B C D Ts"


def unread_object(kind: str = "") -> Unreadable:
    of_class = f" of class {kind[:40]!r}" if kind else ""
    if kind in ("", "ss") and find_spec("matio") is None:
        return Unreadable(
            f"is a MATLAB object{of_class}. To read `ss` models, add the extra `matlab` with "
            f"pip install mat-io. Or run: {_SAVE}",
            "object",
        )
    return Unreadable(
        f"is a MATLAB object{of_class}, which is not read. For a model, run: {_SAVE}", "object"
    )


def object_value(kind: str, properties: Mapping[str, object]) -> object:
    """Releases keep the same properties at different depths, so they are found by name."""
    if kind in PARTS:
        return properties
    found: dict[str, Any] = {
        name.rpartition(".")[2].rstrip("_").lower(): value
        for name, value in flattened(properties).items()
        if "userdata" not in name.lower()
    }
    period: Any = found.get("ts", found.get("tsam"))
    if kind != "ss" or not all(_is_numbers(found.get(key)) for key in "abcd"):
        return unread_object(kind)
    system = {key.upper(): found[key] for key in "abcd"}
    # Octave marks a model without dynamics with -2.
    if _is_numbers(period) and np.size(period) == 1 and period != -2:
        system |= {"Ts": period, "time": np.array("discrete" if period else "continuous")}
    if np.size(unit := found.get("timeunit", ())) and str(unit) != "seconds":
        system["TimeUnit"] = unit
    E = found.get("e", ())
    if np.size(E) and not np.array_equal(E, np.eye(len(found["a"]))):
        system["A"] = Unreadable(
            f"belongs to a descriptor system E x' = A x. Run: {_SAVE}", "descriptor"
        )
    for key, delays in (
        ("A", ("internal", "output", "outputdelay")),
        ("B", ("input", "inputdelay")),
    ):
        if any(_is_numbers(found.get(delay)) and np.any(found[delay]) for delay in delays):
            system[key] = Unreadable(
                "belongs to a model with delays; make them states with absorbDelay or pade",
                "delays",
            )
    return system


def _is_numbers(value: object) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biufc"


def struct_value(sizes: tuple[int, ...], fields: Mapping[str, list[object]]) -> dict[str, object]:
    """Each field lists its values in MATLAB's order, one for each struct of the array."""
    return {
        key: items[0] if len(items) == 1 else Cells(sizes, items) for key, items in fields.items()
    }
