"""The scenarios and sample implementations that ship with the package."""

from pathlib import Path

from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError, suggestion

_FOLDER = Path(__file__).resolve().parent.parent / "examples"


def shipped() -> dict[str, Path]:
    """Scenarios by their name without a suffix, and other files by their whole name."""
    scenarios = {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}
    others = {
        path.name: path
        for path in sorted(_FOLDER.rglob("*"))
        if path.suffix in (".py", ".c", ".h", ".m", ".ipynb") and not path.name.startswith("_")
    }
    return scenarios | others


@checks_arguments
def example(name: str) -> Path:
    """The path of a shipped example. `verified-dso examples` lists their names.

    >>> example("paper").name
    'paper.toml'
    """
    known = shipped()
    path = known.get(name.removesuffix(".toml"))
    if path is None:
        raise InputError(f"there is no example {name!r}; {suggestion(name, known)}")
    return path
