"""Algorithm 1's errors in plain floats, with a column for every signal value since the start.

It shares only T and the gains with the package, and neither folds periods nor drops anything.
"""

from fractions import Fraction

import numpy as np

import verified_dso


def floats(rows):
    return np.array([[float(Fraction(x)) for x in row] for row in rows])


def largest_errors(scenario, links_at, delay, w, v, steps):
    """By node, the worst error and the RMS up to `steps`. `v` gives each node's noise size."""
    design = verified_dso.design(scenario).to_json()
    T, to_z, A = (floats(design[key]) for key in ("T", "T_inverse", "A"))
    n, blocks, start = len(A), [], 0
    for substate in design["substates"]:
        blocks.append((slice(start, start + substate["size"]), substate["source"]))
        start += substate["size"]
    errors = {node: np.zeros((n, 0)) for node in scenario.nodes}
    dates = {node: [-1] * len(blocks) for node in scenario.nodes}
    worst, rms, post = dict.fromkeys(errors, 0), dict.fromkeys(errors, 0), []
    noises = [
        (j, s, column) for j, (_, s) in enumerate(blocks) for column in floats(design["L"][s]).T
    ]
    pushed = np.hstack([to_z * w, np.zeros((n, len(noises)))])
    for k in range(steps):
        for j, (_, source) in enumerate(blocks):
            dates[source][j] = k
        post += [(k + delay(a, b), a, b, list(dates[a]), errors[a]) for a, b in links_at(k)]
        after = {node: np.hstack([A @ own, pushed]) for node, own in errors.items()}
        for node, own in errors.items():
            heard = sorted((m for m in post if m[0] == k and m[2] == node), key=lambda m: int(m[1]))
            for j, (span, source) in enumerate(blocks):
                if node == source:
                    change = -floats(design["L"][node]) @ floats(design["C"][node]) @ own
                else:
                    best = own
                    for _, _, _, told, said in heard:
                        if told[j] > dates[node][j]:
                            dates[node][j], best = told[j], said
                    change = A[span, span] @ (best - own)[span]
                after[node][span, : own.shape[1]] += change
        for place, (j, source, column) in enumerate(noises):
            after[source][blocks[j][0], place - len(noises)] = -column * v
        post = [(*m[:4], np.hstack([A @ m[4], pushed])) for m in post if m[0] > k]
        errors = after
        for node, error in errors.items():
            worst[node] = max(worst[node], np.abs(T @ error).sum(axis=1).max())
            rms[node] = max(rms[node], np.linalg.norm(T @ error, axis=1).max())
    return {"worst": worst, "rms": rms}
