"""A whole search: batches in their order, whoever runs them, then the shrinking of a find."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import count

from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.wording import counted
from verified_dso.searching.campaigns.batches import Batch, batch_size, run_batch
from verified_dso.searching.campaigns.budget import Budget
from verified_dso.searching.campaigns.one_node import attack_one_node
from verified_dso.searching.campaigns.shrinking import Shrinking
from verified_dso.searching.running.workers import Workers
from verified_dso.searching.saving.in_words import size_in_words
from verified_dso.searching.trials.counterexample import Counterexample
from verified_dso.searching.trials.judges import SearchTarget
from verified_dso.searching.trials.tally import Tally

_SECONDS_BETWEEN_UPDATES = 2
_SECONDS_TO_START_A_WORKER = 3


@dataclass
class Position:
    """How far a search has come: its first batches, all whole and all clean."""

    seed: int
    batches: int = 0
    tally: Tally = field(default_factory=Tally)


class Campaign:
    """Its attributes say what is known at any moment, also after an interruption."""

    def __init__(
        self, target: SearchTarget, position: Position, progress: Callable[[str], None] | None
    ) -> None:
        self.target, self.position = target, position
        self.tally = Tally()
        self.tally.add(position.tally)
        self.stopped_by = ""
        """What cut it short, other than the limits that it was given."""
        self.fully_shrunk = False
        self._finds: dict[int, Counterexample] = {}
        self._shrinking: Shrinking | None = None
        self._progress, self._started = progress, time.monotonic()
        self._last_update = self._started

    @property
    def original(self) -> Counterexample | None:
        """The find of the earliest batch."""
        return self._finds[min(self._finds)] if self._finds else None

    @property
    def find(self) -> Counterexample | None:
        return self.original if self._shrinking is None else self._shrinking.best

    def sample(
        self, workers: Workers, budget: Budget, on_advance: Callable[[Position], None]
    ) -> None:
        """Results count in the order of their batches, not of their arrival."""
        first, waiting = self.position.batches, {}
        following, cut_short = first, False
        seconds = budget.left + _SECONDS_TO_START_A_WORKER + budget.grace
        finished = workers.finished(
            self._jobs(budget), self._tick, first_here=True, seconds=seconds
        )
        try:
            for number, outcome in finished:
                waiting[first + number] = outcome
                self._note_find(first + number, outcome)
                while following in waiting:
                    batch = waiting.pop(following)()
                    following += 1
                    if not cut_short:
                        cut_short = not self._count(batch, on_advance)
                    if batch.find is not None:
                        return
            if budget.left < -_SECONDS_TO_START_A_WORKER - budget.grace and not cut_short:
                self.stopped_by = "a worker had not answered when the budget ran out"
        except LimitError as limit:
            self.stopped_by = str(limit)

    def attack_one_node(self) -> None:
        is_due = self.target.implementation is not None and self.tally.counts["cases"]
        if is_due and not self._finds and not self.stopped_by:
            find = attack_one_node(self.target, self.position.seed, self.tally)
            self._finds = {} if find is None else {self.position.batches: find}

    def shrink(self, seconds: float) -> None:
        assert self.original is not None
        self._shrinking = Shrinking(self.target, self.original)
        self.fully_shrunk = self._shrinking.run(self._tick, seconds)

    def _jobs(self, budget: Budget) -> Iterator[Callable[[], Batch]]:
        size, seed, patience = batch_size(self.target), self.position.seed, budget.seconds / 2
        for index in count(self.position.batches):
            left = size if budget.cases is None else min(size, budget.cases - index * size)
            if left <= 0 or budget.left <= 0 or self._finds:
                return
            yield partial(run_batch, self.target, seed, index, left, budget.left, patience)

    def _note_find(self, index: int, outcome: Callable[[], Batch]) -> None:
        """An error waits for its batch's turn, since an earlier find would make it moot."""
        with suppress(InputError, LimitError):
            if (find := outcome().find) is not None:
                self._finds[index] = find

    def _count(self, batch: Batch, on_advance: Callable[[Position], None]) -> bool:
        """Whether the batch was whole."""
        self.tally.add(batch.tally)
        if batch.find is not None or batch.tally.counts["cases"] < batch_size(self.target):
            return False
        self.position.tally.add(batch.tally)
        self.position.batches += 1
        on_advance(self.position)
        return True

    def _tick(self) -> None:
        now = time.monotonic()
        if self._progress is None or now - self._last_update < _SECONDS_BETWEEN_UPDATES:
            return
        self._last_update = now
        if self._shrinking is None:
            self._progress(
                f"{counted(self.tally.counts['cases'], 'case')} in {now - self._started:.0f} s"
            )
        else:
            scenario = self._shrinking.best.scenario
            self._progress(f"shrinking: {size_in_words(scenario)}")
