"""Correct implementations in several styles, on which `check` must raise no alarm."""

import math
import random
import runpy
import subprocess
from dataclasses import dataclass

import numpy as np

import verified_dso
from verified_dso.checking.gallery import CORRECT
from verified_dso.checking.gallery.plain import Freshness, Resilient

ALGORITHMS = ("freshness", "resilient")


@dataclass(frozen=True)
class Style:
    implementations: dict
    """By algorithm."""
    precision: str = "float64"


class Shuffling:
    """Sums in a random order, and the source update as Az + Ly - L(Cz).

    Of a sender's reports a random one counts, and a late one is multiplied by a power of A.
    """

    supports = ("missing", "reboots", "delays", "repeats")

    def __init__(self, init):
        super().__init__(init)
        self.rng = random.Random(0)

    def shuffled(self, items):
        items = list(items)
        self.rng.shuffle(items)
        return items

    def step(self, message):
        inbox = {said["from"]: said for said in self.shuffled(message.get("inbox", ()))}
        return super().step(message | {"inbox": list(inbox.values())})

    @np.errstate(all="ignore")
    def late_estimate(self, z, delay):
        return (np.linalg.matrix_power(np.array(self.A), delay) @ z).tolist()

    def source_row(self, A_row, L_row, C, z, y):
        terms = [a * x for a, x in zip(A_row, z, strict=True)]
        for gain, C_row, measured in zip(L_row, C, y, strict=True):
            terms.append(gain * measured)
            terms.append(-gain * sum(self.shuffled(c * x for c, x in zip(C_row, z, strict=True))))
        return sum(self.shuffled(terms))


class ShufflingFreshness(Shuffling, Freshness):
    """Each tie is broken at random, for each sub-state apart."""

    def choose(self, j, own, offers):
        return super().choose(j, own, self.shuffled(offers))

    def source(self, node, j, z, y):
        if y is None:
            return super().source(node, j, z, y)
        rows = zip(self.A[self.spans[j]], self.L[node], strict=True)
        return [self.source_row(A_row, L_row, self.C[node], z, y) for A_row, L_row in rows]

    def predict(self, j, own, chosen):
        z, span = list(own["estimate"]), self.spans[j]
        z[span] = chosen["estimate"][span]
        products = ((a * x for a, x in zip(row, z, strict=True)) for row in self.A[span])
        return [sum(self.shuffled(row)) for row in products]


class ShufflingResilient(Shuffling, Resilient):
    """Each tie is broken at random. Half of the non-finite lies are kept, as either extreme."""

    def source(self, node, x, y):
        return self.source_row(self.A[0], self.L[node][0], self.C[node], [x], y)

    def usable(self, entry, k):
        is_kept = math.isfinite(entry.value) or self.rng.random() < 0.5
        return is_kept and self.valid_age(entry.age, k)

    def freshest(self, entries, count):
        return super().freshest(dict(self.shuffled(entries.items())), count)

    def trim(self, values):
        extreme = self.rng.choice((-math.inf, math.inf))
        return super().trim([extreme if math.isnan(value) else value for value in values])


SHUFFLING = {"freshness": ShufflingFreshness, "resilient": ShufflingResilient}


def numpy_class(algorithm, dtype=np.float64):
    shipped = runpy.run_path(str(verified_dso.example(f"{algorithm}.py")))["Observer"]
    return type("Observer", (shipped,), {"dtype": dtype})


def compiled(target, *flags):
    source = verified_dso.example("observer.c")
    subprocess.run(["cc", "-O2", *flags, "-o", target, source, "-lm"], check=True)
    return [str(target)]


def styles(folder):
    """`-march=native` turns fused multiply-add on where the processor has it."""
    fused = ("-march=native", "-ffp-contract=fast")

    def in_c(name, *flags):
        return dict.fromkeys(ALGORITHMS, compiled(folder / name, *flags))

    def in_numpy(dtype):
        return {algorithm: numpy_class(algorithm, dtype) for algorithm in ALGORITHMS}

    return {
        "C without FMA": Style(in_c("plain", "-ffp-contract=off")),
        "C with FMA": Style(in_c("fused", *fused)),
        "C float32 with FMA": Style(in_c("single", "-DREAL=float", *fused), "float32"),
        "C long double": Style(in_c("long", "-DREAL=long double")),
        "NumPy": Style(in_numpy(np.float64)),
        "NumPy float32": Style(in_numpy(np.float32), "float32"),
        "plain Python": Style(CORRECT),
        "random ties and sums": Style(SHUFFLING),
    }
