"""Small files that stand for input past a limit: `python -m benchmarks.limits [CHECKOUT]`.

Each is given to `audit` under a memory cap. CHECKOUT is another version to run side by side.
"""

import gzip
import io
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io

CAP = 1500 * 2**20
PLANT = 'plant = {{file = "{}"}}\nsensors = {{}}\nnetwork = {{graphs = [[[1, 2]]]}}\n'
NETWORK = 'plant = {{A = 2}}\nsensors = {{}}\nnetwork = {{contacts = "{}"}}\n'
# A small process in between, since a child starts with the peak memory of its parent.
REPORT = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:])
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


def packed(text):
    return gzip.compress(text.encode(), 6)


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as it:
        for name, content in members.items():
            it.writestr(name, content)
    return stream.getvalue()


def workbook(rows):
    openpyxl.Workbook().save(stream := io.BytesIO())
    archive = zipfile.ZipFile(stream)
    members = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    start = members[sheet].partition(b"<sheetData")[0]
    return zipped(members | {sheet: start + b"<sheetData>" + rows + b"</sheetData></worksheet>"})


def mat():
    scipy.io.savemat(stream := io.BytesIO(), {"A": np.zeros((5000, 5000))}, do_compression=True)
    return stream.getvalue()


def long_row(form):
    return lambda: packed(form.format("1," * 12_000_000 + "1"))


def table(size, cell="1"):
    return lambda: packed((",".join([cell] * size) + "\n") * size)


def far_cells():
    row = b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>'
    return workbook(b"".join(row % (n, n) for n in range(1, 9999)))


def entities():
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    return f'<!DOCTYPE g [<!ENTITY e0 "a">{laughs}]><gexf>&e10;</gexf>'.encode()


SPARSE = b"# name: A\n# type: sparse matrix\n# nnz: 0\n# rows: 99999\n# columns: 99999\n"
CASES = {
    "one long row, as a plant": (PLANT, "a.csv.gz", long_row("{}\n")),
    "one long row, as a network": (NETWORK, "a.csv.gz", long_row("{}\n")),
    "one long row, in JSON": (PLANT, "a.json.gz", long_row("[[{}]]")),
    "one long row, in a script": (PLANT, "a.m.gz", long_row("A = [{}];")),
    "one long row, in the scenario": ("", "a.toml.gz", long_row("plant.A = [[{}]]")),
    "4,000 by 4,000, as a plant": (PLANT, "a.csv.gz", table(4000)),
    "4,000 by 4,000, as a network": (NETWORK, "a.csv.gz", table(4000)),
    "1,400 by 1,400, as a plant": (PLANT, "a.csv.gz", table(1400, "1.5")),
    "500 by 500 of 1e99999": (PLANT, "a.csv.gz", table(500, "1e99999")),
    "zeros(1e6)": (PLANT, "a.m", lambda: b"A = zeros(1e6);"),
    "5,000 by 5,000 in a .mat file": (PLANT, "a.mat", mat),
    "a huge sparse matrix": (PLANT, "a.mat", lambda: SPARSE),
    "300 MiB in gzip": (NETWORK, "a.gz", lambda: gzip.compress(b"1" * 2**20) * 300),
    "300 MiB in a zip archive": (NETWORK, "a.zip", lambda: zipped({"a": bytes(300 * 2**20)})),
    "6 million lines": (NETWORK, "a.gz", lambda: packed("1 2\n" * 6_000_000)),
    "a workbook of 3 million cells": (NETWORK, "a.xlsx", lambda: workbook(b"<c />" * 3_000_000)),
    "a workbook with far cells": (PLANT, "a.xlsx", far_cells),
    "XML entities": (NETWORK, "a.xml", entities),
    "3 million XML elements": (NETWORK, "a.gz", lambda: packed("<gexf>" + "<a/>" * 3_000_000)),
}


def measured(scenario, checkout):
    command = f'ulimit -v {CAP // 1024} && "$0" -m verified_dso audit "$1"; echo $?'
    done = subprocess.run(
        [sys.executable, "-c", REPORT, "sh", "-c", command, sys.executable, scenario],
        cwd=checkout,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    code, seconds, kilobytes = done.stdout.split()[-3:]
    return f"exit {code}, {float(seconds):4.1f} s, {int(kilobytes) // 1024:4} MB"


def main(*others):
    with tempfile.TemporaryDirectory() as folder:
        for title, (template, name, make) in CASES.items():
            (path := Path(folder, name)).write_bytes(content := make())
            if template:
                (path := Path(folder, "scenario.toml")).write_text(template.format(name))
            results = (measured(path, checkout) for checkout in (".", *others))
            print(f"{title:32} {len(content) // 1000:5} kB  " + " | ".join(results), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
