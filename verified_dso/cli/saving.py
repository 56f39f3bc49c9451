"""The files that a command was asked to write beside its answer."""

import sys
import traceback
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.progress import stage
from verified_dso.model.wording import printable
from verified_dso.report.summary import Summary

if TYPE_CHECKING:
    from verified_dso.report.destinations import Kind


class Outputs:
    """Making one refuses bad paths, so make it before the work. `inputs` are never overwritten."""

    def __init__(
        self,
        *,
        report: Path | None = None,
        plot: Path | None = None,
        csv: Path | None = None,
        itf: Path | None = None,
        export: Path | None = None,
        firmware: Path | None = None,
        rounded: bool = False,
        inputs: Iterable[Path | str | None] = (),
    ) -> None:
        asked: dict[Kind, Path | None] = {
            "report": report,
            "plot": plot,
            "csv": csv,
            "itf": itf,
            "export": export,
            "firmware": firmware,
        }
        self._paths = {kind: path for kind, path in asked.items() if path is not None}
        self._rounded = rounded
        self.protect(inputs)

    def protect(self, inputs: Iterable[Path | str | None]) -> None:
        """Refuse to go on if an output would replace one of these files."""
        from verified_dso.report.destinations import (
            kind_of,
            require_firmware_folder,
            require_writable,
        )

        sources = [source for source in inputs if source is not None]
        for kind, path in self._paths.items():
            try:
                if kind == "firmware":
                    require_firmware_folder(path, sources)
                else:
                    kind_of(path, kind)
                    require_writable(path, sources)
            except InputError as error:
                raise InputError(f"--{kind} {error}") from None

    def write(self, summary: Summary, result: object) -> bool:
        """Write what can be written, and say on standard error what was. False if one failed."""
        written = []
        for kind, path in self._paths.items():
            with stage(f"writing {path}"):
                written.append(self._write(kind, path, summary, result))
        return all(written)

    def _write(self, kind: "Kind", path: Path, summary: Summary, result: object) -> bool:
        from verified_dso.report import writing

        try:
            if kind == "report":
                writing.write_report(path, summary, result)
            elif kind == "plot":
                writing.write_plot(path, result)
            elif kind == "export":
                writing.write_design(path, result)
            elif kind == "firmware":
                writing.write_firmware(path, result)
            else:
                writing.write_export(path, kind, result, rounded=self._rounded)
        except writing.NothingToShowError as nothing:
            older = "; the file there is an older one" if path.exists() else ""
            _say(f"note: --{kind} {nothing}{older}")
            return True
        except (InputError, LimitError) as error:
            _say(f"error: --{kind} {error}")
            return False
        except MemoryError:
            _say(f"error: --{kind} {path}: cannot be written: the memory ran out")
            return False
        except Exception:
            # A fault in a picture says nothing against the answer, so the verdict stands.
            traceback.print_exc()
            _say(f"error: --{kind} {path}: not written, through a fault in verified-dso")
            return False
        _say(f"wrote {path}")
        return True


def _say(line: str) -> None:
    print(printable(line), file=sys.stderr)
