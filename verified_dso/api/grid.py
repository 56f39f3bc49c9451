"""`prove_grid`."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import cast

from verified_dso.api.prove import with_saved_run
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError
from verified_dso.proving.bounded.deciding import Variant, sized, takes_variant
from verified_dso.proving.bounded.instance import Instance
from verified_dso.proving.kernel.solvers import DEFAULT_TIMEOUT
from verified_dso.proving.result import ProveResult
from verified_dso.searching.running.checkpoints import SUFFIX, Checkpoint, fingerprint
from verified_dso.searching.running.grids import Cell, Grid
from verified_dso.searching.running.workers import Workers

_MOST_CELLS = 10_000

Sizes = int | Iterable[int]


@checks_arguments
def prove_grid(
    *claims: str,
    nodes: Sizes,
    window: Sizes = 1,
    sources: Sizes | None = None,
    faults: Sizes | None = None,
    steps: int | None = None,
    refresh: bool = False,
    variant: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    strict: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> ProveResult:
    """Check each claim, as `prove` does with `nodes`, on every combination of the sizes given.

    The instances run on `workers` local processes, by default one a core, or on the Dask cluster
    at `scheduler`. Counterexamples go to the folder `out`, and from there `resume` takes up an
    interrupted grid. `progress` is called with the instances done and their total. With `strict`,
    a `holds` that has a caveat is `unknown`.

    >>> import verified_dso
    >>> result = verified_dso.prove_grid("age-bound", nodes=[2, 3], window=1, workers=1)
    >>> [claim.verdict for claim in result.claims]
    ['holds', 'holds']
    """
    axes = {"nodes": nodes, "window": window, "sources": sources, "faults": faults}
    cells = _cells(claims, axes, steps, refresh)
    wrong = cast("Variant | None", variant)
    for name, instance in cells:
        if not takes_variant(name, sized(name, instance), wrong):
            raise InputError(f"variant: {name} has no premise that {variant} breaks")
    if resume and out is None:
        raise InputError("resume: it needs the folder `out` of the interrupted grid")
    name = f"grid-{fingerprint((cells, variant))}{SUFFIX}"
    grid = Grid(cells, wrong, timeout, None if out is None else Checkpoint(Path(out, name)))
    if resume:
        grid.resume()
    found = grid.decide(Workers(workers, scheduler), partial(with_saved_run, out=out), progress)
    return ProveResult(found.claims, found.solver, strict=True) if strict else found


def _cells(
    claims: Iterable[str], axes: dict[str, Sizes | None], steps: int | None, refresh: bool
) -> list[Cell]:
    values = {
        name: list(dict.fromkeys(islice(sizes, _MOST_CELLS + 1)))
        if isinstance(sizes, Iterable)
        else [sizes]
        for name, sizes in axes.items()
        if sizes is not None
    }
    for name, listed in {"claims": list(claims), **values}.items():
        if not listed:
            raise InputError(f"{name}: a grid needs at least one")
    points = list(
        islice(product(dict.fromkeys(claims), product(*values.values())), _MOST_CELLS + 1)
    )
    if len(points) > _MOST_CELLS:
        raise InputError(f"a grid has at most {_MOST_CELLS:,} instances")
    return [
        (claim, Instance(steps=steps, refresh=refresh, **dict(zip(values, point, strict=True))))
        for claim, point in points
    ]
