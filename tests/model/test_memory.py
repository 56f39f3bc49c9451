import pytest

from verified_dso.model import memory
from verified_dso.model.memory import MemoryGuard, Room, room_on_the_machine

GIB = 2**30
VERSIONS = {
    "0::/job/step": ("job", "memory.max", "memory.current", ""),
    "4:memory:/job/step": (
        "memory/job",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        "total_",
    ),
}


def machine(root, monkeypatch, membership, held):
    """Of 64 GiB, with a limit of 4 GiB on the group above ours, and 2,000 bytes of cached files."""
    group, limit, usage, prefix = VERSIONS[membership]
    files = {
        "meminfo": f"MemAvailable: {64 * 2**20} kB\nSwapFree: 0 kB",
        "self/status": f"Name:\tpython\nVmRSS:\t{2**20} kB",
        "self/cgroup": f"1:cpu:/\n{membership}",
        f"{group}/step/{limit}": "max",
        f"{group}/{limit}": str(4 * GIB),
        f"{group}/{usage}": str(held),
        f"{group}/memory.stat": f"{prefix}inactive_file 1500\n{prefix}active_file 500",
    }
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    monkeypatch.setattr(memory, "_PROC", root)
    monkeypatch.setattr(memory, "_GROUPS", root)


@pytest.mark.parametrize("membership", VERSIONS)
def test_a_containers_limit_counts(tmp_path, monkeypatch, membership):
    machine(tmp_path, monkeypatch, membership, 3 * GIB)
    assert room_on_the_machine() == Room(GIB, GIB + 2000)
    assert MemoryGuard().grow(2**25) is None
    machine(tmp_path, monkeypatch, membership, 4 * GIB - 2**20)
    assert MemoryGuard().grow(1000) is None
    assert MemoryGuard().grow(2**25) is not None


def test_a_system_that_says_nothing_stops_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "_PROC", tmp_path)
    assert room_on_the_machine() is None
    assert MemoryGuard().grow(GIB) is None
