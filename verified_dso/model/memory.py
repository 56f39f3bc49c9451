"""How near a process is to running out of memory.

GMP and FLINT abort when they get none, and the kernel may kill without a word. So work that keeps
growing has to stop while some is left. Only Linux says enough; elsewhere nothing is known.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

OUT_OF_MEMORY = "the memory ran out"

_MIB = 2**20
_BYTES_BETWEEN_LOOKS = 16 * _MIB
_LEAST_SPARE = 128 * _MIB
_PROC, _GROUPS = Path("/proc"), Path("/sys/fs/cgroup")


class Room(NamedTuple):
    """Under one limit, in bytes."""

    used: int
    """By the process in question."""
    left: int


def _fields(path: Path) -> dict[str, int]:
    """Lines such as `VmRSS: 12 kB` or `inactive_file 4096`, in bytes."""
    rows = (line.split() for line in path.read_text("ascii", "replace").splitlines())
    return {
        row[0].rstrip(":"): int(row[1]) * (1024 if row[-1] == "kB" else 1)
        for row in rows
        if len(row) > 1 and row[1].isdigit()
    }


def _under_own_caps() -> Iterator[Room]:
    """`ulimit -v` and `ulimit -d`."""
    with suppress(ImportError, OSError, KeyError):
        import resource

        status = _fields(_PROC / "self/status")
        for cap, field in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
            if (limit := resource.getrlimit(cap)[0]) != resource.RLIM_INFINITY:
                yield Room(status[field], limit - status[field])


def _left_in_groups(process: Path) -> Iterator[int]:
    """A container's limits, in either version of cgroups. Cached files give way when needed."""
    for line in (process / "cgroup").read_text("utf-8", "replace").splitlines():
        _, controllers, name = line.split(":", 2)
        if controllers not in ("", "memory"):
            continue
        limit, usage, prefix = ("max", "current", "")
        if controllers:
            limit, usage, prefix = ("limit_in_bytes", "usage_in_bytes", "total_")
        for group in (Path(name), *Path(name).parents):
            folder = _GROUPS / controllers / str(group).lstrip("/")
            with suppress(OSError, ValueError, KeyError):
                most, held = (int((folder / f"memory.{it}").read_text()) for it in (limit, usage))
                stat = _fields(folder / "memory.stat")
                yield most - held + stat[f"{prefix}inactive_file"] + stat[f"{prefix}active_file"]


def room_on_the_machine(process: int | str = "self") -> Room | None:
    """Under the limits at which the kernel kills: the machine's memory, and a container's."""
    with suppress(OSError, ValueError, KeyError):
        folder, machine = _PROC / str(process), _fields(_PROC / "meminfo")
        left = min([machine["MemAvailable"], *_left_in_groups(folder)])
        return Room(_fields(folder / "status")["VmRSS"], left + machine["SwapFree"])
    return None


class MemoryGuard:
    """For work that keeps what it makes. It stops with enough left to make use of the refusal."""

    def __init__(self) -> None:
        self._unseen = 0

    def grow(self, size: int) -> str | None:
        """Count about so many new bytes. Where little is left, the reason to stop."""
        self._unseen += size
        if self._unseen < _BYTES_BETWEEN_LOOKS:
            return None
        stride, self._unseen = self._unseen, 0
        for room in filter(None, [*_under_own_caps(), room_on_the_machine()]):
            if room.left < max(_LEAST_SPARE, room.used // 16, 2 * stride):
                return f"{OUT_OF_MEMORY}, with {room.used // _MIB:,} MiB in use"
        return None
