"""Groups operations that maximum waits tie together, with all work between them, into pieces."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from shopfront.shop.columns import Integers
from shopfront.shop.model import ShopOperation


def piece_numbers(size: int, links: Sequence[tuple[int, int]], ties: Sequence[tuple[int, int]]) -> Integers:
    """Each row's piece. A tie also leads back from the later row, so pieces are the strongly connected components."""
    if not ties:
        return np.arange(size)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    arcs = np.array([*links, *((after, before) for before, after in ties)], np.int32).T
    graph = coo_array((np.ones(arcs.shape[1]), tuple(arcs)), shape=(size, size))
    return np.array(connected_components(graph, connection="strong")[1], np.int64)


def stock_to_begin(members: Iterable[ShopOperation]) -> Counter[int]:
    """By material, the stock with which the members can be done in turn."""
    used: Counter[int] = Counter()
    most: Counter[int] = Counter()
    for operation in members:
        for material, quantity in operation.consumes:
            used[material] += quantity
            most[material] = max(most[material], used[material])
        for material, quantity in operation.produces:
            used[material] -= quantity
    return +most
