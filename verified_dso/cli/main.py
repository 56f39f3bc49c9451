"""The entry point. It imports nothing heavy, so that `--help` is instant."""

import errno
import gc
import sys
import traceback
from typing import Annotated

import typer

from verified_dso.cli import audit, check, demo, design, examples, grid, init, prove, run, search
from verified_dso.cli.crashes import aborts_as_unknown, say_unknown
from verified_dso.cli.streams import guard_streams, lost_output
from verified_dso.cli.watcher import INTERRUPTED, watched
from verified_dso.model.errors import InputError, LimitError
from verified_dso.model.memory import OUT_OF_MEMORY
from verified_dso.model.verdict import BAD_INPUT_EXIT_CODE, EXIT_CODES
from verified_dso.model.wording import printable

_INTERRUPTED_EXIT_CODE = 130
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_DISK_IS_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit codes: 0 holds, 1 violated, 2 bad input, 3 unknown.",
)
app.command()(demo.demo)
app.command()(init.init)
app.command()(run.run)
app.command()(design.design)
app.command()(prove.prove)
app.command()(grid.grid)
app.command()(check.check)
app.command()(search.search)
app.command()(audit.audit)
app.command()(examples.examples)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("verified-dso"))
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Exact, formally verified distributed state observers."""


def main() -> None:
    # Ages and deadlines may be integers of any length.
    sys.set_int_max_str_digits(0)
    # A run keeps millions of small objects, which the collector would go over again and again.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    with watched() as line, aborts_as_unknown():
        guard_streams(line)
        code = _run_command()
        if (cause := lost_output()) is not None:
            print(f"error: standard output cannot be written: {cause}", file=sys.stderr)
            code = code or BAD_INPUT_EXIT_CODE
    sys.exit(code)


def _run_command() -> int | str | None:
    """Its exit code."""
    try:
        app(prog_name="verified-dso")
    except (KeyboardInterrupt, SystemExit) as end:
        if isinstance(end, SystemExit) and end.code != _INTERRUPTED_EXIT_CODE:
            return end.code
        print(INTERRUPTED, file=sys.stderr)
        return _INTERRUPTED_EXIT_CODE
    except InputError as error:
        print("error:", printable(str(error), keep="\n"), file=sys.stderr)
        return BAD_INPUT_EXIT_CODE
    except (LimitError, MemoryError) as limit:
        say_unknown(printable(str(limit)) if isinstance(limit, LimitError) else OUT_OF_MEMORY)
        return EXIT_CODES["unknown"]
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _DISK_IS_FULL:
            print(f"error: a working file cannot be written: {error}", file=sys.stderr)
            return BAD_INPUT_EXIT_CODE
        # Python's own exit code for a crash is 1, which a script would read as "violated".
        traceback.print_exc()
        print("error: this is a fault in verified-dso, so the answer is unknown", file=sys.stderr)
        return EXIT_CODES["unknown"]
    return 0
