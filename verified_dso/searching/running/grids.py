"""Bounded proofs of many instances, spread over the workers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from verified_dso.model.errors import LimitError
from verified_dso.proving.bounded.deciding import Variant, decide_instance, paper_of, sized
from verified_dso.proving.bounded.instance import Instance
from verified_dso.proving.result import ClaimProof, ProveResult, Query
from verified_dso.searching.running.checkpoints import Checkpoint
from verified_dso.searching.running.workers import Interrupted, Workers

Cell = tuple[str, Instance]


@dataclass
class Grid:
    cells: Sequence[Cell]
    variant: Variant | None
    timeout: float
    checkpoint: Checkpoint | None
    proofs: dict[int, ClaimProof] = field(default_factory=dict)
    """By the cell's position."""

    def resume(self) -> None:
        assert self.checkpoint is not None
        self.proofs = self.checkpoint.read(self._proofs_in)

    def decide(
        self,
        workers: Workers,
        keep: Callable[[ClaimProof], ClaimProof],
        progress: Callable[[int, int], None] | None,
    ) -> ProveResult:
        """`keep` saves a counterexample, as soon as it is found."""
        left = [place for place in range(len(self.cells)) if place not in self.proofs]
        decide = partial(decide_instance, variant=self.variant, timeout=self.timeout)
        jobs = (partial(decide, *self.cells[place]) for place in left)

        def tick() -> None:
            if progress is not None:
                progress(len(self.proofs), len(self.cells))

        try:
            with workers:
                self._save()
                for number, outcome in workers.finished(jobs, tick):
                    self.proofs[left[number]] = keep(outcome())
                    self._save()
        except KeyboardInterrupt:
            raise Interrupted(self._result("interrupted")) from None
        except LimitError as limit:
            return self._result(str(limit))
        if self.checkpoint is not None:
            self.checkpoint.remove()
        return self._result("")

    def _result(self, stopped_by: str) -> ProveResult:
        if self.checkpoint is not None:
            stopped_by += "; --resume goes on from here"
        proofs = [
            self.proofs[place]
            if place in self.proofs
            else ClaimProof(
                name=name,
                paper=paper_of(name),
                verdict="unknown",
                scope="bounded",
                detail=f"{sized(name, instance).describe()}: {stopped_by}",
            )
            for place, (name, instance) in enumerate(self.cells)
        ]
        return ProveResult(proofs, "z3")

    def _save(self) -> None:
        """Only what holds is kept. The other cells are decided again."""
        if self.checkpoint is not None:
            held = {place: p for place, p in self.proofs.items() if p.verdict == "holds"}
            self.checkpoint.write({"holds": {place: _kept(p) for place, p in held.items()}})

    def _proofs_in(self, state: dict[str, Any]) -> dict[int, ClaimProof]:
        proofs = {}
        for key, kept in state["holds"].items():
            name, _ = self.cells[int(key)]
            proofs[int(key)] = ClaimProof(
                name=name,
                paper=paper_of(name),
                verdict="holds",
                scope="bounded",
                detail=str(kept["detail"]),
                queries=tuple(Query(**query) for query in kept["queries"]),
                premises=tuple(map(str, kept["premises"])),
                trusted=tuple(map(str, kept["trusted"])),
            )
        return proofs


def _kept(proof: ClaimProof) -> dict[str, Any]:
    data = proof.to_json()
    return {key: data[key] for key in ("detail", "queries", "premises", "trusted")}
