"""A kind of network that the package does not know."""

from dataclasses import dataclass

from verified_dso.model.network import Network, union


@dataclass(frozen=True)
class TokenRing(Network):
    """At each step only the node with the token sends, to the next one."""

    size: int

    def links(self, k):
        return frozenset({(k % self.size, (k + 1) % self.size)})

    def possible_links(self):
        return union(map(self.links, range(self.size)))
