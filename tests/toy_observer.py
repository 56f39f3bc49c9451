"""An algorithm that the package does not know."""

from verified_dso.algorithms.scheme import Scheme
from verified_dso.claims.catalogue import Claim
from verified_dso.claims.finding import Finding
from verified_dso.designing.cascade import CascadeDesigner
from verified_dso.simulation.nodes import freshness_observer


class Deaf:
    def __init__(self, scenario, design):
        self.listening = freshness_observer(scenario, design)
        self.start = self.listening.start

    def step(self, k, node, state, y, inbox):
        return self.listening.step(k, node, state, y, [])


def ends_exact(setting, trace):
    return Finding.failure("an error is left") if trace.converged_at is None else Finding(1)


class Loner(Scheme):
    name = "loner"
    title = "the observer that never listens"
    keeps_ages = tolerates_liars = False
    is_cascade = True

    def designer(self):
        return CascadeDesigner()

    def observer(self, scenario, design):
        return Deaf(scenario, design)

    def claims(self):
        return [Claim("exact", "ours", "every error ends at zero", (self.name,), (), ends_exact)]
