"""A scenario and its design as terms of Spec.v, and an exact run in the form that Coq prints."""

from verified_dso.model.vectors import Vector


def _list(items):
    return f"[:: {'; '.join(map(str, items))}]" if (items := list(items)) else "[::]"


def _nested(value):
    return _list(map(_nested, value)) if isinstance(value, list) else str(value)


def _numbers(entries):
    return _list(f"{entry.p} # {entry.q}" for entry in entries)


def _matrix(M):
    return f"(exact_rows {_list(map(_numbers, M.tolist()))})"


def _by_node(matrices):
    return f"(nth [::] {_list('[::]' if M is None else _matrix(M) for M in matrices)})"


def _tie_order(trace, k, node):
    """As the manual says: the scenario's choice, then a node already listed, then the earlier."""
    entries = getattr(trace.states[k][node].beliefs[0], "entries", ())
    chosen, listed = trace.scenario.ties.get((k, node), ()), sorted(x.sender for x in entries)
    return list(dict.fromkeys([*chosen, *listed, *range(len(trace.scenario.nodes))]))


def _world(trace, convert=lambda vector: vector):
    scenario = trace.scenario
    nodes, steps = range(len(scenario.nodes)), range(scenario.steps)
    guesses = (convert(scenario.initial.get(node, Vector.zeros(scenario.n))) for node in nodes)
    senders = [
        [sorted(a for a, b in scenario.network.links(k) if b == node) for node in nodes]
        for k in steps
    ]
    preferred = [[_tie_order(trace, k, node) for node in nodes] for k in steps]
    return (
        f"(listed_world {_numbers(convert(scenario.x0).entries())} "
        f"{_list(_numbers(guess.entries()) for guess in guesses)} "
        f"{_nested(senders)}%nat {_nested(preferred)}%nat)"
    )


def _gains(trace):
    gains = trace.design.gains
    return _by_node(gains[i].L if i in gains else None for i in range(len(trace.scenario.nodes)))


def _owners(trace):
    """Spec.v numbers a sub-state by its source. What no one sees goes to one more, silent node."""
    coordinates = trace.design.coordinates
    sources = [substate.sources[0] for substate in coordinates.substates]
    return [*sources, len(trace.scenario.nodes)][: len(coordinates.spans)]


def freshness_design(trace):
    """The plant, the coordinates and the gains."""
    scenario, z = trace.scenario, trace.design.coordinates
    count = len(scenario.nodes) + bool(z.open_loop)
    sizes = dict(zip(_owners(trace), map(len, z.spans), strict=True))
    dim = f"(nth 0%nat {_list(sizes.get(j, 0) for j in range(count))}%nat)"
    matrices = " ".join(map(_matrix, (z.T, z.T_inverse, z.A)))
    return (
        f"(Plant {_matrix(scenario.A)} {count} {_by_node(scenario.sensors)})",
        f"(Coordinates {matrices} {_by_node(z.C)} {dim})",
        _gains(trace),
    )


def freshness_run(trace):
    plant, coordinates, gains = freshness_design(trace)
    shown = f"{len(trace.scenario.nodes)} {_list(_owners(trace))}%nat"
    return f"show_run1 {plant} {_world(trace)} {coordinates} {gains} {trace.steps} {shown}"


def resilient_run(trace):
    """In the design's coordinates, which the gains are for."""
    scenario, z = trace.scenario, trace.design.coordinates
    (block,) = z.substates
    plant = f"(Plant {_matrix(z.A)} {len(scenario.nodes)} {_by_node(z.C)})"
    sources = f"(fun i => i \\in {_list(block.sources)}%nat)"
    protocol = f"(Protocol {scenario.faults} {sources} {str(scenario.refresh).lower()})"
    lies = []
    for where, message in scenario.adversary.messages.items():
        (age,), value = message.ages, z.from_plant @ Vector.of(message.estimate)
        claimed = f"(Some {age}%nat)" if str(age).isdigit() else "None"
        lies.append(f"({where}%nat, Belief {claimed} (exact {_numbers(value.entries())}))")
    adversary = f"(listed_lies {_list(sorted(scenario.adversary.nodes))}%nat {_list(lies)})"
    world = _world(trace, z.from_plant.__matmul__)
    return f"show_run2 {plant} {world} {_gains(trace)} {protocol} {adversary} {trace.steps}"


def _integers(vector):
    return [int(part) for entry in vector.entries() for part in (entry.p, entry.q)]


def _belief(belief):
    return [-1 if belief.age is None else belief.age, *_integers(belief.estimate)]


def freshness_states(trace):
    """By step and node: the estimate of x, then the belief about each block."""
    return [
        [[_integers(trace.estimate(k, i)), *map(_belief, x.beliefs)] for i, x in enumerate(states)]
        for k, states in enumerate(trace.states)
    ]


def resilient_states(trace):
    """By step and regular node: the belief, then the list in the order of its senders."""

    def shown(memory):
        return [_belief(memory), *sorted([x.sender, *_belief(x)] for x in memory.entries)]

    return [[shown(states[i].beliefs[0]) for i in trace.regular] for states in trace.states]
