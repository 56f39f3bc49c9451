"""A summary on a terminal."""

import io
from dataclasses import replace

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from verified_dso.model.wording import printable
from verified_dso.report.summary import Paragraph, Summary, Table

_STATUS_STYLES = {"holds": "green", "violated": "red", "unknown": "yellow"}
_TONE_STYLES = {"plain": "", "warning": "yellow", "quiet": "dim"}
_WIDTH_OF_A_PIPE = 160


def terminal() -> Console:
    console = Console(highlight=False, markup=False, emoji=False)
    if not console.is_terminal:
        console.width = _WIDTH_OF_A_PIPE
    return console


def as_text(summary: Summary) -> str:
    """The first screen, without colours."""
    text = io.StringIO()
    console = Console(file=text, width=_WIDTH_OF_A_PIPE, color_system=None, force_jupyter=False)
    show(replace(summary, details=()), console=console)
    return text.getvalue().rstrip("\n")


def show(summary: Summary, *, details: bool = False, console: Console | None = None) -> None:
    show_verdict(summary, console)
    show_rest(summary, details=details, console=console)


def show_verdict(summary: Summary, console: Console | None = None) -> None:
    console = console or terminal()
    if summary.title:
        console.print(Text(printable(summary.title), "bold"), soft_wrap=True)
    verdict = Text(summary.verdict, f"bold {_STATUS_STYLES[summary.verdict]}")
    console.print(Text.assemble(verdict, f": {printable(summary.first_line)}"), soft_wrap=True)


def show_rest(summary: Summary, *, details: bool, console: Console | None = None) -> None:
    """What follows the first line."""
    console = console or terminal()
    after_table = False
    hint = [Paragraph("--details shows more.", "quiet")] if summary.details else []
    for part in (*summary.parts, *(summary.details if details else hint)):
        if after_table or isinstance(part, Table):
            console.print()
        after_table = isinstance(part, Table)
        if isinstance(part, Paragraph):
            console.print(Text(printable(part.text), _TONE_STYLES[part.tone]), soft_wrap=True)
        else:
            _show_table(console, part)


def show_stop(heading: str, command: str, summary: Summary) -> None:
    """One stop of the tour."""
    console = terminal()
    console.print(Text(f"━━ {heading}", "bold cyan"), soft_wrap=True)
    console.print(Text(f"$ {command}", "dim"), soft_wrap=True)
    show(replace(summary, title=""))
    console.print()


def _show_table(console: Console, table: Table) -> None:
    if table.title:
        console.print(Text(printable(table.title), "bold"), soft_wrap=True)
    grid = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, show_header=any(table.header), padding=(0, 1)
    )
    for heading in table.header:
        grid.add_column(Text(printable(heading)), overflow="fold")
    for number, row in enumerate(table.rows):
        cells = [Text(printable(cell)) for cell in row]
        if table.status_column is not None:
            status = "" if number in table.excused else row[table.status_column]
            cells[table.status_column].stylize(_STATUS_STYLES.get(status, "dim"))
        grid.add_row(*cells)
    for line in console.render_lines(grid, pad=False):
        text = Text.assemble(*((segment.text, segment.style or "") for segment in line))
        text.rstrip()
        console.print(text, soft_wrap=True)
