import pytest

from verified_dso.checking import live_check, shrinking
from verified_dso.checking.neighbours import attack


@pytest.fixture
def unhurried(monkeypatch):
    """How far a failure shrinks must not depend on the machine's speed."""
    monkeypatch.setattr(shrinking, "_MOST_SECONDS", 3600)
    monkeypatch.setattr(live_check, "_SECONDS_AFTER_A_FAILURE", 3600)
    monkeypatch.setattr(attack, "_SECONDS_TO_SHRINK", 3600)
