"""What a search keeps on disk: its position while it runs, and then its find."""

import inspect
import re
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from verified_dso.files.output import write_whole
from verified_dso.files.scenarios.writer import save_scenario, scenario_to_data
from verified_dso.files.user_code import Loaded, name_of
from verified_dso.searching.campaigns.batches import batch_size
from verified_dso.searching.campaigns.campaign import Position
from verified_dso.searching.running.checkpoints import (
    SUFFIX,
    Checkpoint,
    fingerprint,
    nothing_to_resume,
)
from verified_dso.searching.saving.regression import regression_test
from verified_dso.searching.trials.counterexample import Counterexample
from verified_dso.searching.trials.judges import SearchTarget
from verified_dso.searching.trials.tally import Tally


def _source_files(code: object) -> list[Path]:
    if isinstance(code, Loaded):
        return [Path(code.home)]
    if isinstance(code, list | tuple):
        return [Path(word) for word in code]
    with suppress(TypeError, OSError):
        return [Path(inspect.getfile(code))]  # type: ignore[arg-type]
    return []


def _fingerprint(target: SearchTarget) -> str:
    space = target.space
    options = {field.name: getattr(space, field.name) for field in fields(space)} | {
        "held": space.held and scenario_to_data(space.held),
        "adversaries": list(space.adversaries),
        "extensions": sorted(space.extensions),
        "code": [name_of(code) if callable(code) else code for code in target.own_code],
        "judged": (target.precision, target.claims),
    }
    return fingerprint(options, (file for code in target.own_code for file in _source_files(code)))


class Folder:
    """A search's files share a name made of its seed and its options, so none hits another's."""

    def __init__(self, folder: Path, target: SearchTarget, seed: int | None) -> None:
        """With no seed, it is that of the latest unfinished search like this one."""
        space = target.space
        label = space.algorithm if space.dropped is None else space.dropped.name
        mark = _fingerprint(target)
        self.seed = _latest_seed(folder, label, mark) if seed is None else seed
        self._folder, self._target = folder, target
        self._stem = f"search-{label}-{self.seed}-{mark}"
        self.checkpoint = Checkpoint(folder / f"{self._stem}{SUFFIX}")
        self.saved: dict[str, Path] = {}

    def save_position(self, position: Position) -> None:
        self.checkpoint.write({"batches": position.batches, "tally": position.tally.to_json()})

    def load_position(self) -> Position:
        def parse(state: dict[str, Any]) -> Position:
            position = Position(self.seed, int(state["batches"]), Tally.from_json(state["tally"]))
            if position.tally.counts["cases"] != position.batches * batch_size(self._target):
                raise ValueError("its counts do not add up")
            return position

        return self.checkpoint.read(parse)

    def save_unshrunk(self, find: Counterexample) -> None:
        self._save_scenario("unshrunk", f"unshrunk-{self._stem}.toml", find)

    def save_find(self, find: Counterexample, account: list[str]) -> None:
        self._save_scenario("scenario", f"{self._stem}.toml", find)
        for kind, name, text in (
            ("account", f"{self._stem}.txt", "\n".join(map(_one_line, account)) + "\n"),
            (
                "test",
                f"test_{self._stem.replace('-', '_')}.py",
                regression_test(self._target, find),
            ),
        ):
            write_whole(self._folder / name, text)
            self.saved[kind] = self._folder / name

    def _save_scenario(self, kind: str, name: str, find: Counterexample) -> None:
        title = f"Found by search with seed {self.seed}: {find.claim}"
        save_scenario(replace(find.scenario, title=title), self._folder / name)
        self.saved[kind] = self._folder / name


def _one_line(sentence: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in sentence)


def _latest_seed(folder: Path, label: str, mark: str) -> int:
    pattern = re.compile(rf"search-{label}-([0-9]+)-{mark}{re.escape(SUFFIX)}")
    unfinished = [
        (path.stat().st_mtime, int(match[1]))
        for path in folder.glob(f"*{SUFFIX}")
        if (match := pattern.fullmatch(path.name))
    ]
    if not unfinished:
        raise nothing_to_resume(folder)
    return max(unfinished)[1]
