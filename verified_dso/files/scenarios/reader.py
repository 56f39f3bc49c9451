"""Scenarios from TOML and JSON files, and from Python objects with the same keys."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import get_args

from verified_dso.algorithms.scheme import only_for, scheme_named, scheme_names
from verified_dso.files.documents.entries import Document, Fields, PlacedError, PlacedValue
from verified_dso.files.documents.parsing import read_document
from verified_dso.files.scenarios.adversary import read_adversary
from verified_dso.files.scenarios.field import read_control, read_measures, read_target
from verified_dso.files.scenarios.network import (
    NETWORK_KEYS,
    read_deaths,
    read_delay,
    read_delays,
    read_network,
    read_reboots,
)
from verified_dso.files.scenarios.observer import OBSERVER_KEYS, read_gains, read_ties
from verified_dso.files.scenarios.plant import plant_fields, read_plant
from verified_dso.files.text.decoding import FilePath
from verified_dso.files.text.scalars import Floats
from verified_dso.model.arguments import checks_arguments
from verified_dso.model.errors import InputError
from verified_dso.model.limits import MAX_NODES, MAX_STEPS
from verified_dso.model.network import Network
from verified_dso.model.numbers import readable
from verified_dso.model.scenario import ASSUMABLE, Scenario, Weights
from verified_dso.model.signals import CyclicSignal, RandomSignal, Signal, WhiteSignal
from verified_dso.model.wording import counted

FORMAT = 1
_DEFAULT_STEPS = 100
_KEYS = (
    *("format", "title", "algorithm", "steps", "assume"),
    *("plant", "sensors", "noise", "network", "observer", "adversary", "target"),
    *("measures", "control"),
)


@checks_arguments
def load_scenario(path: FilePath) -> Scenario:
    """Read a scenario from a TOML or JSON file. Files that it names are relative to it.

    Bad input raises `InputError`, whose message names the file, the key and the cause.

    >>> import verified_dso
    >>> verified_dso.load_scenario(verified_dso.example("paper")).nodes
    ('1', '2', '3')
    """
    return read_scenario_file(path)


def read_scenario_file(path: FilePath, *, links_in_log: bool = False) -> Scenario:
    """With `links_in_log`, the network may be its nodes alone."""
    root = read_document(path)
    root.document.files.append(Path(path))
    return _read_scenario(root, Path(path).parent, links_in_log)


def make_scenario(
    *,
    plant: object,
    sensors: Mapping[str, object] | Mapping[int, object],
    network: Mapping[str, object],
    steps: int | None = None,
    algorithm: str = "freshness",
    observer: Mapping[str, object] | None = None,
    adversary: Mapping[str, object] | None = None,
    noise: Mapping[str, object] | Mapping[int, object] | None = None,
    target: Mapping[str, object] | None = None,
    measures: Mapping[str, object] | Mapping[int, object] | None = None,
    control: Mapping[str, object] | None = None,
    assume: Iterable[str] = (),
    title: str = "",
    format: int = FORMAT,
) -> Scenario:
    """Build a scenario from Python objects, under the keys of a scenario file.

    Numbers may be `int`, `str`, `Fraction`, `Decimal`, `float`, NumPy or sympy. A float means its
    shortest decimal, unless `plant` has `"floats": "exact"`. `plant` may be a state-space system
    of python-control or SciPy, and a graph may be one of networkx.

    >>> scenario = make_scenario(
    ...     steps=20,
    ...     plant={"A": [[2]]},
    ...     sensors={1: [[1]]},
    ...     network={"nodes": [1, 2, 3], "graphs": [[(1, 2), (2, 3)], [(1, 3), (3, 2)]]},
    ... )
    >>> scenario.nodes
    ('1', '2', '3')
    """
    keys = {
        "format": format,
        "title": title,
        "algorithm": algorithm,
        "steps": steps,
        "assume": list(assume) if isinstance(assume, set | frozenset) else assume,
        "plant": plant,
        "sensors": sensors,
        "noise": noise,
        "network": network,
        "observer": observer,
        "adversary": adversary,
        "target": target,
        "measures": measures,
        "control": control,
    }
    return _read_scenario(PlacedValue(keys, Document()), Path())


def _read_scenario(root: PlacedValue, folder: Path, links_in_log: bool = False) -> Scenario:
    _check_format(root)
    floats = plant_fields(root.fields(*_KEYS)["plant"]).optional("floats", "decimal")
    fields = root.reading(floats.choice(get_args(Floats))).fields(*_KEYS)
    try:
        return _build(fields, folder, links_in_log)
    except PlacedError:
        raise
    except InputError as error:
        placed = root.document.error(str(error), tuple(error.key.split(".")), error.kind)
        placed.key = error.key
        raise placed from None


def _check_format(root: PlacedValue) -> None:
    """This comes first, because a newer format may well have keys that are unknown here."""
    for key, entry in root.pairs():
        if key.casefold() == "format" and entry.value is not None and entry.number() != FORMAT:
            newer = "; upgrade verified-dso" if entry.number() > FORMAT else ""
            found = readable(entry.number())
            raise entry.error(f"this release reads format {FORMAT}, not format {found}{newer}")


def _build(fields: Fields, folder: Path, links_in_log: bool) -> Scenario:
    notes: list[str] = []
    algorithm = fields.optional("algorithm", "freshness").choice(scheme_names())
    steps = fields["steps"].integer(0, MAX_STEPS) if "steps" in fields else None
    links = fields["network"].fields(*NETWORK_KEYS)
    observer = fields.optional("observer", {}).fields(*OBSERVER_KEYS)
    for key in sorted({"split", "ties", "weights", "liars"} - scheme_named(algorithm).options):
        observer.refuse(key, because=only_for(key))
    sources = [name for name, _ in fields["sensors"].pairs()]
    nodes, network, light = read_network(links, folder, steps, sources, notes, links_in_log)
    delay, drawn_delay = read_delay(links.optional("delay", 0))
    if drawn_delay and light:
        raise links["delay"].error(
            "cannot be drawn, as the file gives the links delays of their own"
        )
    plant_keys = plant_fields(fields["plant"])
    plant = read_plant(
        plant_keys,
        dict(nodes.table(fields["sensors"])),
        nodes,
        folder,
        notes,
        is_controlled="control" in fields,
    )
    n = plant.A.nrows()
    size_of_A = f"A is {n} by {n}"
    disturbance = plant_keys.get("disturbance")
    noise = {}
    for node, entry in nodes.table(fields.optional("noise", {})):
        outputs = plant.sensors[node].nrows()
        if not outputs:
            raise entry.error("this node has no sensor, so it takes no noise")
        noise[node] = _signal(entry, outputs, f"this node has {counted(outputs, 'output')}")
    known_input = None
    if plant.B is not None and "input" in plant_keys:
        inputs = plant.B.ncols()
        known_input = _signal(plant_keys["input"], inputs, f"B has {counted(inputs, 'column')}")
    initial = nodes.table(observer.optional("initial", {}))
    assumed = fields.optional("assume", []).one_or_more()
    return Scenario(
        title=fields.optional("title", "").text(),
        algorithm=algorithm,
        steps=_run_length(fields, network, notes),
        assume=frozenset(item.choice(ASSUMABLE) for item in assumed),
        nodes=nodes.names,
        A=plant.A,
        x0=plant.x0,
        sensors=plant.sensors,
        continuous=plant.continuous,
        rounded=plant_keys.optional("rounded", True).flag(),
        disturbance=_signal(disturbance, n, size_of_A) if disturbance else None,
        noise=noise,
        B=plant.B,
        input=known_input,
        network=network,
        actual=plant.actual,
        control=read_control(fields["control"], nodes, plant.B) if "control" in fields else None,
        measures=read_measures(fields.optional("measures", {}), nodes, plant.sensors),
        deaths=read_deaths(links.optional("deaths", []), nodes),
        delay=delay,
        drawn_delay=drawn_delay,
        delays={link: max(it, delay) for link, it in light.items()}
        | read_delays(links, nodes, network, notes),
        reboots=read_reboots(links.optional("reboots", []), nodes),
        target=read_target(fields["target"], nodes, n) if "target" in fields else None,
        window=links["window"].integer(1, MAX_STEPS) if "window" in links else None,
        gains=read_gains(observer.optional("gains", "deadbeat"), nodes, plant.sensors),
        T=observer["T"].matrix() if "T" in observer else None,
        faults=observer.optional("faults", 0).integer(0, MAX_NODES),
        local_liars=observer.optional("liars", "total").choice(["total", "local"]) == "local",
        refresh=observer.optional("refresh", False).flag(),
        split=observer["split"].flag() if "split" in observer else None,
        weights=observer.optional("weights", "uniform").choice(get_args(Weights)),
        initial={node: entry.vector(n, size_of_A) for node, entry in initial},
        ties=read_ties(observer.optional("ties", []), nodes),
        adversary=read_adversary(fields.optional("adversary", {}), nodes, network, n),
        notes=tuple(notes),
        files=tuple(path.absolute() for path in fields.table.document.files),
    )


def _run_length(fields: Fields, network: Network, notes: list[str]) -> int:
    if (recorded := network.recorded_steps) is None:
        return fields.optional("steps", _DEFAULT_STEPS).integer(0, MAX_STEPS)
    steps = fields.optional("steps", recorded).integer(0, MAX_STEPS)
    if steps > recorded > 0:
        notes.append(
            f"The run has {steps:,} steps but the trace only {recorded:,}; "
            f"no link is up from k = {recorded} on."
        )
    return steps


def _signal(entry: PlacedValue, size: int, because: str) -> Signal:
    if not entry.is_table:
        return CyclicSignal((entry.vector(size, because),))
    fields = entry.fields("cycle", "bound", "std", "seed")
    kind = fields.one_of("cycle", "bound", "std")
    if kind is None:
        raise entry.error("give one of `cycle`, `bound` and `std`")
    if kind == "std":
        given = fields["std"]
        std = given.vector(size, because).entries() if given.is_list else [given.number()] * size
        with given.blamed():
            return WhiteSignal(tuple(std), fields.seed())
    with entry.blamed():
        if kind == "bound":
            return RandomSignal(size, fields["bound"].number(), fields.seed())
        fields.refuse("seed", because="nothing is random in a cycle")
        return CyclicSignal(tuple(item.vector(size, because) for item in fields["cycle"].items()))
