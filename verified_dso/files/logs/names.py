"""What the parts of a log are called, in a column, a key or a variable."""

import re
from collections.abc import Sequence
from pathlib import PurePath
from typing import Literal

Role = Literal[
    "k", "node", "to", "heard", "delay", "ages", "stamps", "estimate", "xhat", "y", "u", "local"
]
"""`xhat` is an estimate whose name says that it is in plant coordinates."""

NAMES: dict[Role, tuple[str, ...]] = {
    "k": ("k", "step"),
    "node": ("node",),
    "to": ("to",),
    "heard": ("heard",),
    "ages": ("ages", "age", "tau"),
    "stamps": ("stamps", "stamp"),
    "delay": ("delay", "delays"),
    "estimate": ("estimate", "estimates", "est", "z", "zhat", "zest"),
    "xhat": ("xhat", "xest"),
    "y": ("y", "measurement", "measurements"),
    "u": ("u",),
    "local": ("local",),
}
_ROLES = {name: role for role, names in NAMES.items() for name in names}
_OF_A_HISTORY = re.compile(r"^(?:log|hist)|(?:log|hist|history|all)$")


def role_of(name: str) -> Role | None:
    """`z_hat`, `Zhat_log` and `run.zhat` are all `zhat`."""
    plain = re.sub(r"[\W_]", "", name.rpartition(".")[2]).lower()
    return _ROLES.get(plain) or _ROLES.get(_OF_A_HISTORY.sub("", plain))


def node_in_file_name(file: str, nodes: Sequence[str]) -> int | None:
    """As in `north.csv`, `run_north.csv` or `node3.csv`. None unless it names exactly one."""
    stem = PurePath(file).name.partition(".")[0].casefold()

    def is_named(node: str) -> bool:
        before, after = (
            (r"(?<![0-9])0*", r"(?![0-9])") if node.isdigit() else (r"(?<![^\W_])", r"(?![^\W_])")
        )
        return re.search(before + re.escape(node.casefold()) + after, stem) is not None

    named = [position for position, node in enumerate(nodes) if is_named(node)]
    return named[0] if len(named) == 1 else None
