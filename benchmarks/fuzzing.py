"""Damaged plant and network files: `python -m benchmarks.fuzzing [CASES] [SEED]`.

A reader must give a scenario or one printable InputError. To find silent loss, a row, a column or
a variable is also planted in a valid file: the scenario or its notes must then change.
"""

import random
import re
import sys
import tempfile
import time
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from benchmarks import writers
from verified_dso import InputError, make_scenario
from verified_dso.files.scenarios.writer import scenario_to_data

OCTAVE = (
    "# name: A\n# type: sparse matrix\n# nnz: 1\n# rows: 2\n# columns: 2\n1 2 0.5\n\n"
    "# name: C\n# type: int8 matrix\n# ndims: 2\n 1 2\n 1\n 3\n\n"
    "# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n"
    "# name: r\n# type: double_range\n# base, limit, increment\n0 2 0.5\n\n"
    "# name: c\n# type: cell\n# rows: 1\n# columns: 1\n"
    "# name: <cell-element>\n# type: string\n# elements: 1\n# length: 2\nab\n\n"
)
TYPED_PLANTS = [
    (".mat", OCTAVE),
    (".m", "A = [zeros(1,2); -eye(1) 2]'; C = diag(1:2);\nTs = 1; sys = ss(A, B, C, 0, Ts);\n"),
    (".csv", "Title\nA\n,x,y\nx,1,2\ny,3,4\nC\n1,0\n"),
    (".json", '{"time": "discrete", "dt": 1, "sys": {"A": [[1, 2], [3, 4]], "C": [1, 0], "E": 1}}'),
]
TYPED_NETWORKS = [
    ("@ 2030/01/01-00:00:00\na contact +0 -1 1 2 9 0.5\n@ +10\na contact +0 +30 2 3 9\n"
     "a range +0 +9 1 2 15\nc contact +0 2 3 5\nd range * 1 2\n", {"step": 10}),
    ("0 CONN p1 2 up bt\n5.5 CONN 2 3 up\n7 C M1 1 2 9\n9 CONN 1 2 down\n", {"step": 1}),
    ("Date;Time;i;j;t\n13/02/2024;10:00;a;b;0\n13/02/2024;10:01:01,5;b;c;61,5\n", {"step": 30}),
    ("t,i,j,state,pdr (%)\n0:10,1,2,up,50\n0:30,1,2,down,0\n",
     {"step": 5, "times": "mm:ss", "covers": "until next"}),
    ("10 1 2\n20 2 3\n30 3 1\n", {"step": 10, "columns": "t i j", "covers": [-20, 0]}),
    ("t,id,x (m),y (km)\n0,1,0,0\n0,2,3,0.004\n9,1,0,1\n9,2,0,0\n", {"step": 3, "range": 5}),
    (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", {}),
    ("source,target,Type,chance\n1,2,Directed,0.5\n2,3,Undirected,1\n", {}),
    ('<gexf><graph mode="dynamic" start="0" end="9"><nodes><node id="1" end="7"/></nodes><edges>'
     '<edge source="1" target="2"><spells><spell start="1" endopen="4"/></spells><attvalues>'
     '<attvalue for="weight" value="2" start="2"/></attvalues></edge></edges></graph></gexf>',
     {"step": 1}),
]  # fmt: skip
WORDS = [
    *" \t\n,;:=.#%\"'[]{}()<>-+/\\@*&\0\x1bé²",
    *("", "0", "-1", "1e9", "1e999999999", "9" * 700, "1/0", "nan", "inf", "true", "null", "..."),
    *("1,000", "2024-13-45", "25:61", "PM", "a contact", "CONN", "down", "A", "[]", '"\\ud800"'),
    *("{}", "Feb", "weight", "eye(", "time", "(ms)", "x", "[[", ";;", "0.0"),
]


class Sample(NamedTuple):
    path: Path
    content: bytes
    table: str
    keys: dict


class Fault(NamedTuple):
    kind: str
    keys: dict
    content: bytes
    detail: str


@dataclass
class Tally:
    read: int = 0
    refused: int = 0
    planted: int = 0
    slowest: float = 0
    faults: list = field(default_factory=list)


def samples(folder):
    (A, C, _), stack = writers.random_plant(7), writers.random_stack(7)[:2, :3, :3]
    path = folder / "fuzzed"
    for suffix, text in TYPED_PLANTS:
        yield Sample(path.with_suffix(suffix), text.encode(), "plant", {"file": None})
    for text, keys in TYPED_NETWORKS:
        yield Sample(path, text.encode(), "network", keys | {"contacts": None})
    for write in writers.PLANTS.values():
        file = write(path, A[:2, :2], C[:, :2])
        first, keys = (file["A"], {"C": [1, 0]}) if isinstance(file, dict) else (file, {})
        yield Sample(first, first.read_bytes(), "plant", keys | {"file": None})
    for formats, links in ((writers.TRACES, stack), (writers.GRAPHS, stack[0])):
        for keys in (write(path, links) for write in formats.values()):
            yield Sample(keys["contacts"], keys["contacts"].read_bytes(), "network", keys)


def load(sample, content, output=1):
    sample.path.write_bytes(content)
    keys = {"plant": {"A": 2, "C": 1}, "network": {"graphs": [[(1, 2)]]}, "steps": 5}
    keys[sample.table] = sample.keys | {
        "file" if sample.table == "plant" else "contacts": sample.path
    }
    sensors = {1: {"outputs": [output]}} if sample.table == "plant" else {}
    if not sensors:
        keys["plant"] = {"A": 2}
    return make_scenario(sensors=sensors, **keys)


def damaged(content, draw):
    if not content.isascii():
        changed = bytearray(content)
        for _ in range(draw.randint(1, 3)):
            changed[draw.randrange(len(changed))] = draw.randrange(256)
        return bytes(changed)
    words = re.findall(r"\w+|\W", content.decode())
    for _ in range(draw.choice((1, 1, 2, 4))):
        start = draw.randint(0, len(words))
        words[start : start + draw.randint(0, 3)] = [draw.choice(draw.choice((WORDS, words)))]
    content = "".join(words).encode(draw.choice(("utf-8",) * 9 + ("utf-16",)))
    return content[: draw.randint(0, len(content))] if draw.random() < 0.1 else content


def with_something_planted(content, draw):
    """None where the format has no place for it."""
    if not content.isascii():
        return None
    text = content.decode()
    if text.lstrip().startswith("<"):
        planted = re.sub(r"(<edge [^>]*?)/?>", r'<node id="777"/>\g<0>', text, count=1)
    elif re.match(r'\[?\{"(?!node_count)', text):
        planted = re.sub(r"\{", '{"canary": 777, ', text, count=1)
    elif text.startswith("# name"):
        planted = f"# name: canary\n# type: scalar\n777\n{text}"
    else:
        lines = text.splitlines()
        gap = next((mark for mark in ";," if mark in lines[-1]), " ")
        if draw.random() < 0.3:
            lines = [
                f"{line}{gap}{777 if number else 'canary'}" for number, line in enumerate(lines)
            ]
        else:
            copy = re.sub("[0-9]+", "777", draw.choice(lines).lstrip("#%"))
            extra = draw.choice((copy, "canary = [777];", f"canary{gap}777"))
            lines.insert(draw.randint(0, len(lines)), extra * ("777" in extra) or "canary")
        planted = "\n".join(lines) + "\n"
    return planted.encode()


def fuzz(folder, cases, seed):
    draw, tally, known = random.Random(seed), Tally(), list(samples(folder))
    for case in range(cases):
        sample = known[case % len(known)]
        planted = with_something_planted(sample.content, draw) if draw.random() < 0.2 else None
        content, start = planted or damaged(sample.content, draw), time.process_time()
        tally.planted += planted is not None
        try:
            kind = _judged(sample, content, planted is not None, tally)
        except Exception as error:
            detail = "".join(traceback.format_exception(error)[-3:])
            tally.faults.append(Fault(type(error).__name__, sample.keys, content, detail))
        else:
            tally.faults += [Fault(kind, sample.keys, content, "")] if kind else []
        tally.slowest = max(tally.slowest, time.process_time() - start)
    return tally


def _judged(sample, content, is_planted, tally):
    try:
        read = load(sample, content)
    except InputError as error:
        tally.refused += 1
        return "" if str(error).isprintable() and len(str(error)) < 2000 else "unfit message"
    tally.read += 1
    if not all(note.isprintable() and len(note) < 2000 for note in read.notes):
        return "unfit note"
    if is_planted:
        valid = load(sample, sample.content)
        is_same = (read, read.notes) == (valid, valid.notes)
        is_output = is_same and _outputs(sample, content) != _outputs(sample, sample.content)
        return "silent loss" * (is_same and not is_output)
    if len(getattr(read.network, "graphs", ())) < 1000:
        return "not saved whole" * (make_scenario(**scenario_to_data(read)) != read)
    return ""


def _outputs(sample, content):
    """A planted row may be one more of C, which shows only when a sensor asks for it."""
    for output in range(2, 5):
        try:
            load(sample, content, output)
        except InputError:
            return output - 1
    return None


def main(cases="100000", seed="1"):
    with tempfile.TemporaryDirectory() as folder:
        tally = fuzz(Path(folder), int(cases), int(seed))
    for fault in {(it.kind, it.detail[:200] or str(it.keys)): it for it in tally.faults}.values():
        print(fault.kind, fault.keys, fault.content[:600], fault.detail, sep="\n")
    print(
        f"{int(cases):,} files, {tally.planted:,} with something planted: {tally.read:,} read, "
        f"{tally.refused:,} refused, {len(tally.faults)} faults. "
        f"The slowest took {tally.slowest:.2f} s of CPU."
    )
    sys.exit(bool(tally.faults))


if __name__ == "__main__":
    main(*sys.argv[1:])
