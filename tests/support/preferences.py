import numpy as np
from google.protobuf.json_format import ParseDict

from shopfront import rank
from shopfront.v1.preference_pb2 import Alternative, Preference

# The fields of a small RBF model of two criteria.
RBF_FIELDS = {
    "trials": [{"values": [0, 0]}, {"values": [9, 9]}, {"values": [2, 7]}],
    "judgments": [{"first": 0, "second": 1, "choice": "CHOICE_FIRST", "strength": 9}],
}


def preference(criteria, **model):
    """`criteria` may be a count."""
    names = [f"c{n}" for n in range(criteria)] if isinstance(criteria, int) else criteria
    return ParseDict({"criteria": names, **model}, Preference())


def table(rows):
    return [Alternative(values=row) for row in rows]


def in_input_order(model, rows):
    return sorted(rank(model, table(rows)).alternatives, key=lambda ranked: ranked.index)


def curved_front(seed, size=60, criteria=3):
    directions = np.abs(np.random.default_rng(seed).normal(size=(size, criteria)))
    return 100 * (1 - directions / np.linalg.norm(directions, axis=1, keepdims=True))
