"""Reading a network from text, and showing it."""

from tests.files.samples import saved, scenario


def reader(folder, **usual):
    def read(content, name="trace", steps=None, sensors=(), **keys):
        network = {"contacts": saved(folder, name, content)} | usual | keys
        return scenario(steps=steps, network=network, sensors=dict.fromkeys(sensors, 1))

    return read


def links(read):
    """Each step as text such as "12 21"."""
    names = read.nodes
    return [
        " ".join(sorted(names[i] + names[j] for i, j in graph)) for graph in read.network.graphs
    ]
