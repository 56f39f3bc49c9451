"""When a search has to stop."""

import math
import time
from dataclasses import dataclass, field

_SHARE_TO_FINISH = 0.1
_SECONDS_TO_FINISH = 1.0


@dataclass(frozen=True)
class Budget:
    cases: int | None
    seconds: float = math.inf
    started: float = field(default_factory=time.monotonic)

    @property
    def left(self) -> float:
        return self.started + self.seconds - time.monotonic()

    @property
    def grace(self) -> float:
        """What a late find may still take to be shrunk, and a worker to hand in its cases."""
        return max(_SHARE_TO_FINISH * self.seconds, _SECONDS_TO_FINISH)
