"""Both algorithms in integers, as firmware has them: each product is cut, and overflow wraps.

A source forms F = A - LC in fixed point, and Algorithm 2 forms the powers of a.
"""

from verified_dso.checking.gallery.plain import Freshness, Resilient


class Words:
    whole, fraction, nearest = 15, 16, False
    supports = ("missing", "reboots", "delays")

    def word(self, value):
        return round(value * 2**self.fraction)

    def wrapped(self, word):
        half = 2 ** (self.whole + self.fraction)
        return ((word + half) % (2 * half) - half) / 2**self.fraction

    def dot(self, left, right):
        bias = self.nearest * 2**self.fraction // 2
        pairs = zip(map(self.word, left), map(self.word, right), strict=True)
        return self.wrapped(sum((a * b + bias) >> self.fraction for a, b in pairs))

    def late_estimate(self, z, delay):
        power = self.A
        for _ in range(delay - 1):
            columns = list(zip(*power, strict=True))
            power = [[self.dot(row, column) for column in columns] for row in self.A]
        return [self.dot(row, z) for row in power]

    def corrected(self, A_row, L_row, C, z, y):
        F_row = [a - self.dot(L_row, column) for a, *column in zip(A_row, *C, strict=True)]
        return self.dot([*F_row, *L_row], [*z, *y])


class FixedFreshness(Words, Freshness):
    def source(self, node, j, z, y):
        if y is None:
            return [self.dot(row, z) for row in self.A[self.spans[j]]]
        rows = zip(self.A[self.spans[j]], self.L[node], strict=True)
        return [self.corrected(A_row, L_row, self.C[node], z, y) for A_row, L_row in rows]

    def predict(self, j, own, chosen):
        z, span = list(own["estimate"]), self.spans[j]
        z[span] = chosen["estimate"][span]
        return [self.dot(row, z) for row in self.A[span]]


class FixedResilient(Words, Resilient):
    def source(self, node, x, y):
        return self.corrected(self.A[0], self.L[node][0], self.C[node], [x], y)

    def open_loop(self, x):
        return self.dot([self.a], [x])

    def carried(self, entry, k):
        power = 1
        for _ in range(k - entry.stamp):
            power = self.open_loop(power)
        return self.dot([power], [entry.value])

    def filtered(self, values):
        return self.open_loop(self.trim(values))


def in_fixed_point(algorithm, whole, fraction, nearest=False):
    base = FixedFreshness if algorithm == "freshness" else FixedResilient
    return type("Fixed", (base,), {"whole": whole, "fraction": fraction, "nearest": nearest})
