"""Both algorithms from the protocol and the paper's listings alone, sharing no code with ours.

python stranger.py [BUG]
"""

import json
import math
import sys

BUG = sys.argv[1] if len(sys.argv) > 1 else ""


def dot(row, values):
    return math.fsum(a * b for a, b in zip(row, values, strict=True))


def algorithm_1(setup, name, me, message):
    old, new, ages, low = me["x"], [], [], 0
    for j, part in enumerate(setup["substates"]):
        high = low + part["size"]
        used, age = list(old), me["ages"][j]
        if part["source"] == name:
            y = message["y"]
            errors = [y[p] - dot(row, old) for p, row in enumerate(setup["C"][name])]
            for i in range(low, high):
                new.append(dot(setup["A"][i], old) + dot(setup["L"][name][i - low], errors))
        else:
            offers = [m for m in message["inbox"] if m["ages"][j] is not None]
            offers = [m for m in offers if age is None or m["ages"][j] < age]
            if offers:
                key = 0 if BUG == "one-index-for-all" else j
                best = min(reversed(offers), key=lambda m: m["ages"][key] or 0)
                age, used[low:high] = best["ages"][j], best["estimate"][low:high]
            new += [dot(setup["A"][i], used) for i in range(low, high)]
            age = None if age is None else age + 1
        ages.append(age)
        low = high
    me["x"], me["ages"] = new, ages


def algorithm_2(setup, name, me, message):
    a, f, k, x = setup["A"][0][0], setup["faults"], message["k"], me["x"][0]
    if name in setup["L"]:
        c, gain = setup["C"][name][0][0], setup["L"][name][0][0]
        me["x"], me["ages"] = [(a - gain * c) * x + gain * message["y"][0]], [0]
        return
    latest = k + 1 if BUG == "age-one-too-high" else k
    listed, others = me.setdefault("list", {}), {}
    for said in message["inbox"]:
        age, value = said["ages"][0], float(said["estimate"][0])
        if math.isnan(value) and BUG != "keeps-nan":
            value = 0.0 if BUG == "nan-as-zero" else math.inf
        if isinstance(age, int) and 0 <= age <= latest:
            if said["from"] not in listed:
                others[said["from"]] = [age, value, k]
            elif me["ages"][0] is not None and age < listed[said["from"]][0]:
                listed[said["from"]] = [age, value, k]
    if me["ages"][0] is not None:
        others, listed = listed | others, {}
    for sender in sorted(others, key=lambda s: (others[s][0], s))[: 2 * f + 1 - len(listed)]:
        listed[sender] = others[sender]
    me["list"] = listed
    for entry in listed.values():
        entry[0] += 1
    if len(listed) == 2 * f + 1:
        x = sorted(value * a ** (k - stamp) for _, value, stamp in listed.values())[f]
        me["ages"] = [max(entry[0] for entry in listed.values())]
    me["x"] = [a * x]


for line in sys.stdin:
    message = json.loads(line)
    if message["type"] == "init":
        setup, reply = message, {"ready": True}
        nodes = {
            name: {"x": x, "ages": [0 if p["source"] == name else None for p in setup["substates"]]}
            for name, x in setup["estimates"].items()
        }
    else:
        me = nodes[message["node"]]
        step = algorithm_1 if setup["algorithm"] == "freshness" else algorithm_2
        step(setup, message["node"], me, message)
        reply = {"ages": me["ages"], "estimate": me["x"]}
        if BUG == "twelve-digits":
            reply["estimate"] = [float(f"{value:.12g}") for value in me["x"]]
    print(json.dumps(reply), flush=True)
