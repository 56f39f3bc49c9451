"""One plant or one network in every format, by the format's own tool where Python has it.

A writer takes a path without a suffix, and returns the keys that read the file back.
"""

import bz2
import csv
import json
import lzma
import zipfile
from datetime import datetime, timedelta

import h5py
import matio
import networkx as nx
import numpy as np
import openpyxl
import scipy.io
import scipy.sparse

from verified_dso.model.matrices import from_rows
from verified_dso.model.numbers import Rational

START = datetime(2025, 2, 28, 23, 59, 40)
STEP = 10


def random_plant(seed):
    """A and C in floats, and the short decimals that they stand for."""
    random = np.random.default_rng(seed)
    n, p = random.integers(1, 6), random.integers(1, 4)
    units = [
        random.integers(-(10**6), 10**6, shape) * (random.random(shape) < 0.7)
        for shape in ((n, n), (p, n))
    ]
    exact = [
        from_rows([[Rational(it, 10**4) for it in row] for row in m.tolist()], n) for m in units
    ]
    return units[0] / 10**4, units[1] / 10**4, exact


def random_stack(seed):
    """Steps by senders by receivers. The first and the last step link all nodes in a ring."""
    random = np.random.default_rng(seed)
    count = random.integers(2, 7)
    stack = random.random((random.integers(1, 6), count, count)) < 0.3
    stack[[0, -1]] |= np.roll(np.eye(count, dtype=bool), 1, axis=1)
    return (stack & ~np.eye(count, dtype=bool)).astype(int)


def _text(path, suffix, lines):
    path.with_suffix(suffix).write_text("".join(f"{line}\n" for line in lines))
    return path.with_suffix(suffix)


def _csv(path, rows, **dialect):
    with path.with_suffix(".csv").open("w", newline="") as file:
        csv.writer(file, **dialect).writerows(rows)
    return path.with_suffix(".csv")


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


def _saved(path, suffix, save):
    save(path.with_suffix(suffix))
    return path.with_suffix(suffix)


def _hdf5(path, **arrays):
    with h5py.File(path.with_suffix(".h5"), "w") as file:
        file.update(arrays)
    return path.with_suffix(".h5")


def _zipped(path):
    with zipfile.ZipFile(path.with_suffix(".zip"), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(path, path.name)
    return path.with_suffix(".zip")


def _packed(path, module, suffix):
    packed = path.with_name(path.name + suffix)
    packed.write_bytes(module.compress(path.read_bytes()))
    return packed


def _literal(matrix, cell="{!r}", gap=" ", row="{}"):
    return (
        "[" + "; ".join(row.format(gap.join(map(cell.format, it))) for it in matrix.tolist()) + "]"
    )


def _script(path, suffix, A, C, **style):
    return _text(path, suffix, [f"A = {_literal(A, **style)};", f"C = {_literal(C, **style)};"])


def _each(path, suffix, save, A, C):
    return {
        role: _saved(path.with_name(role), suffix, lambda file, it=matrix: save(file, it))
        for role, matrix in (("A", A), ("C", C))
    }


PLANTS = {
    "json": lambda p, A, C: _text(p, ".json", [json.dumps({"A": A.tolist(), "C": C.tolist()})]),
    "toml": lambda p, A, C: _text(p, ".toml", [f"A = {A.tolist()}", f"C = {C.tolist()}"]),
    "csv": lambda p, A, C: _csv(p, [["A"], *A.tolist(), [], ["C"], *C.tolist()]),
    "savetxt": lambda p, A, C: _each(p, ".txt", lambda f, it: np.savetxt(f, it, "%s"), A, C),
    "matlab": lambda p, A, C: _script(p, ".m", A, C),
    "nested": lambda p, A, C: _script(p, ".m", A, C, gap=", ", row="[{}]"),
    "julia": lambda p, A, C: _script(p, ".jl", A, C, cell="{!r} + 0.0im"),
    "numpy text": lambda p, A, C: _text(
        p, ".py", [f"A = np.array({A.tolist()})", f"C = {C.tolist()}"]
    ),
    "zip": lambda p, A, C: _zipped(_script(p, ".m", A, C)),
    "xz": lambda p, A, C: _packed(_script(p, ".m", A, C), lzma, ".xz"),
    "mtx": lambda p, A, C: _each(p, ".mtx", scipy.io.mmwrite, A, C),
    "sparse mtx": lambda p, A, C: _each(
        p, ".mtx", scipy.io.mmwrite, *map(scipy.sparse.coo_array, (A, C))
    ),
    "xlsx": lambda p, A, C: workbook(p, A=A.tolist(), C=C.tolist()),
    "npy": lambda p, A, C: _each(p, ".npy", np.save, A, C),
    "npz": lambda p, A, C: _saved(p, ".npz", lambda f: np.savez_compressed(f, A=A, C=C)),
}
PLANTS_IN_A_PROCESS = {
    "mat 4": lambda p, A, C: _saved(
        p, ".mat", lambda f: scipy.io.savemat(f, {"A": A, "C": C}, format="4")
    ),
    "mat 5": lambda p, A, C: _saved(
        p, ".mat", lambda f: scipy.io.savemat(f, {"sys": {"A": A, "C": C}})
    ),
    "mat 7.3": lambda p, A, C: _saved(
        p, ".mat", lambda f: matio.save_to_mat(str(f), {"A": A, "C": C}, version="v7.3")
    ),
    "hdf5": lambda p, A, C: _hdf5(p, A=A, C=C),
}


def _contacts(stack):
    """(step, sender, receiver), with nodes from 1."""
    return [(k, i + 1, j + 1) for k, i, j in np.argwhere(stack).tolist()]


def _date(k):
    return START + timedelta(seconds=STEP * k)


def _table(path, stack, header, row, **dialect):
    rows = [header.split(), *(row(*contact) for contact in _contacts(stack))]
    return {"contacts": _csv(path, rows, **dialect), "step": STEP, "directed": True}


def _ion(path, stack):
    lines = (f"a contact +{STEP * k} +{STEP * (k + 1)} {i} {j} 100" for k, i, j in _contacts(stack))
    return {"contacts": _text(path, ".rc", lines), "step": STEP}


def _k7(path, stack):
    rows = (
        f"{_date(k).isoformat()},{i + 1},{j + 1},11,-70,{up},100"
        for (k, i, j), up in np.ndenumerate(stack)
        if i != j
    )
    header = ['{"node_count": 0}', "datetime,src,dst,channel,mean_rssi,pdr,tx_count"]
    return {"contacts": _text(path, ".k7", [*header, *rows]), "step": STEP}


def _one(path, stack):
    lines = (
        f"{STEP * k + offset} CONN {i} {j} {state}"
        for k, i, j in _contacts(np.triu(stack))
        for offset, state in ((0, "up"), (5, "down"))
    )
    return {"contacts": _text(path, ".txt", lines), "step": STEP}


def _timed_graph(stack):
    edges = [(i, j, {"start": STEP * k, "end": STEP * k + 5}) for k, i, j in _contacts(stack)]
    return nx.MultiDiGraph(edges)


def _graph(matrix):
    graph = nx.from_numpy_array(matrix, create_using=nx.DiGraph)
    return nx.relabel_nodes(graph, lambda node: node + 1)


def _by_networkx(path, suffix, write, graph, **keys):
    return {"contacts": _saved(path, suffix, lambda file: write(graph, file))} | keys


def _node_link(graphs, file):
    data = (
        list(map(nx.node_link_data, graphs))
        if isinstance(graphs, list)
        else nx.node_link_data(graphs)
    )
    file.write_text(json.dumps(data))


def _sheet(path, stack):
    rows = [["Time", "From", "To"], *([_date(k), i, j] for k, i, j in _contacts(stack))]
    return {"contacts": workbook(path, Links=rows), "step": STEP, "directed": True}


def _plain(path, stack):
    return _table(path, stack, "t i j", lambda k, i, j: (STEP * k, i, j))


def _serial(k):
    return f"{(_date(k) - datetime(1899, 12, 30)) / timedelta(days=1):.8f}"


TRACES = {
    "t i j": _plain,
    "intervals": lambda p, s: _table(
        p, s, "tail head start_s duration_ms", lambda k, i, j: (i, j, STEP * k, 9000), delimiter=";"
    ),
    "months": lambda p, s: _table(
        p, s, "date sender recipient", lambda k, i, j: (f"{_date(k):%d-%b-%Y %X}", i, j)
    ),
    "clock": lambda p, s: (
        _table(p, s, "time i j", lambda k, i, j: (f"{_date(k):%X}", i, j)) | {"times": "rolls over"}
    ),
    "serial": lambda p, s: _table(p, s, "date i j", lambda k, i, j: (_serial(k), i, j)),
    "zip": lambda p, s: (keys := _plain(p, s)) | {"contacts": _zipped(keys["contacts"])},
    "bz2": lambda p, s: (
        (keys := _plain(p, s)) | {"contacts": _packed(keys["contacts"], bz2, ".bz2")}
    ),
    "xlsx": _sheet,
    "ion": _ion,
    "k7": _k7,
    "gexf": lambda p, s: _by_networkx(p, ".gexf", nx.write_gexf, _timed_graph(s), step=STEP),
    "graphml": lambda p, s: _by_networkx(
        p, ".graphml", nx.write_graphml, _timed_graph(s), step=STEP
    ),
    "node-link": lambda p, s: _by_networkx(p, ".json", _node_link, _timed_graph(s), step=STEP),
    "node-link steps": lambda p, s: _by_networkx(p, ".json", _node_link, list(map(_graph, s))),
    "json stack": lambda p, s: {
        "contacts": _text(p, ".json", [s.tolist()]),
        "axes": "step from to",
    },
    "npz": lambda p, s: {
        "contacts": _saved(p, ".npz", lambda f: np.savez(f, G=s.T)),
        "axes": "to from step",
    },
}
TWO_WAY_TRACES = {"one": _one}
TRACES_IN_A_PROCESS = {
    "mat": lambda p, s: {
        "contacts": _saved(p, ".mat", lambda f: scipy.io.savemat(f, {"G": s.transpose(1, 2, 0)})),
        "axes": "from to step",
    },
    "hdf5": lambda p, s: {"contacts": _hdf5(p, G=s), "axes": "step from to"},
}
GRAPHS = {
    "edge list": lambda p, m: _by_networkx(p, ".txt", nx.write_edgelist, _graph(m), directed=True),
    "weighted": lambda p, m: _by_networkx(
        p, ".txt", nx.write_weighted_edgelist, _graph(m), directed=True, columns="i j weight"
    ),
    "graphml": lambda p, m: _by_networkx(p, ".graphml", nx.write_graphml, _graph(m)),
    "gexf": lambda p, m: _by_networkx(p, ".gexf", nx.write_gexf, _graph(m)),
    "node-link": lambda p, m: _by_networkx(p, ".json", _node_link, _graph(m)),
    "csv": lambda p, m: {"contacts": _csv(p, m.tolist()), "axes": "from to"},
    "xlsx": lambda p, m: {"contacts": workbook(p, G=m.tolist()), "axes": "from to"},
    "matlab": lambda p, m: {"contacts": _text(p, ".m", [f"G = {_literal(m)};"]), "axes": "from to"},
    "npy": lambda p, m: {
        "contacts": _saved(p, ".npy", lambda f: np.save(f, m.T)),
        "axes": "to from",
    },
    "mtx": lambda p, m: {
        "contacts": _saved(p, ".mtx", lambda f: scipy.io.mmwrite(f, scipy.sparse.coo_array(m))),
        "axes": "from to",
    },
}
