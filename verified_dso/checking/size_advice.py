"""Whether a failure shows only past some size, which may be a limit that the code is built for."""

from collections.abc import Sequence

from verified_dso.cases.sizes import Sizes
from verified_dso.checking.conformance.judgement import Judgement
from verified_dso.model.remarks import Remark
from verified_dso.model.wording import and_list

# Only the suite's large cases go past these. A shrunk failure that does needs its size.
_ORDINARY = {"nodes": 16, "neighbours": 8, "substates": 4, "block": 4, "outputs": 4, "faults": 2}
_ORDINARY_AGE = 30


def size_advice(failed: Sequence[Judgement], passed: Sizes) -> list[Remark]:
    """`passed` has the largest sizes of the runs that did not fail."""
    needed = {
        name: min(run.sizes[name] for run in failed if not run.is_partial)
        for name in _ORDINARY
        if not all(run.is_partial for run in failed)
    }
    needed["age"] = min(run.oldest_age for run in failed)
    ordinary = _ORDINARY | {"age": _ORDINARY_AGE}
    large = {
        name: size
        for name, size in needed.items()
        if size > ordinary[name] or (passed["nodes"] and size > max(passed[name], 1))
    }
    if not large:
        return []
    sizes = and_list([f"{name} = {size:,}" for name, size in large.items()])
    options = " or ".join(f"--limit {name}=N" for name in large)
    said = (
        f"It failed only at size: the smallest failure has {sizes}. If the code is built for "
        f"less, state that with {options}, and the suite goes no further."
    )
    return [Remark(said, "past-a-size", large.items())]
