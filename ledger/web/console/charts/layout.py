"""Places for a network's buses. A case has no map, so buses that are few branches apart are drawn close together."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

Floats = NDArray[np.float64]

# Distances are measured from so many buses only, which keeps a large network quick.
PIVOTS = 60
ROUNDS = 80


@lru_cache(maxsize=8)
def places(links: tuple[tuple[int, int], ...]) -> dict[int, tuple[float, float]]:
    """Give each bus of a connected network an x and a y from 0 to 1."""
    buses, numbered = np.unique(np.array(links), return_inverse=True)
    ends = numbered.reshape(-1, 2)
    pivots, distances = _distances_from_pivots(len(buses), ends)
    xy = _relaxed(_first_guess(distances), pivots, distances, ends)
    # The longest axis lies along the page.
    xy -= xy.mean(axis=0)
    xy = xy @ np.linalg.svd(xy, full_matrices=False)[2].T
    spans = np.ptp(xy, axis=0)
    xy = 0.5 + (xy - xy.min(axis=0) - spans / 2) / np.maximum(spans, 1)
    return {int(bus): (float(x), float(y)) for bus, (x, y) in zip(buses, xy, strict=True)}


def _distances_from_pivots(count: int, ends: NDArray[np.intp]) -> tuple[list[int], Floats]:
    """Each pivot is the bus that is farthest from those before it."""
    graph = coo_array((np.ones(len(ends)), tuple(ends.T.astype(np.int32))), shape=(count, count)).tocsr()
    pivots, rows = [0], []
    while True:
        rows.append(shortest_path(graph, directed=False, unweighted=True, indices=pivots[-1]))
        if len(pivots) == min(count, PIVOTS):
            return pivots, np.array(rows)
        pivots.append(int(np.min(rows, axis=0).argmax()))


def _first_guess(distances: Floats) -> Floats:
    """This is classical scaling. A fixed jitter parts the buses that it puts in one place."""
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, strengths, directions = np.linalg.svd(centred, full_matrices=False)
    xy = directions[:2].T * np.sqrt(strengths[:2])
    jitter = np.random.default_rng(0).normal(scale=0.1, size=xy.shape)
    guess: Floats = xy * distances.max() / np.ptp(xy) + jitter
    return guess


def _relaxed(xy: Floats, pivots: list[int], distances: Floats, ends: NDArray[np.intp]) -> Floats:
    """Move each bus toward where its neighbours and the pivots would have it. The nearer has the greater say."""
    pivot_numbers, buses = np.nonzero(distances)
    moved = np.concatenate([buses, ends[:, 0], ends[:, 1]])
    anchors = np.concatenate([np.array(pivots)[pivot_numbers], ends[:, 1], ends[:, 0]])
    wanted = np.concatenate([distances[pivot_numbers, buses], np.ones(2 * len(ends))])
    weights = 1 / wanted**2
    # A pivot stands for the buses around it.
    weights[: len(buses)] *= np.sqrt(len(xy) / len(pivots))
    total_weights = np.bincount(moved, weights)
    points = xy[:, 0] + 1j * xy[:, 1]
    for _ in range(ROUNDS):
        apart = points[moved] - points[anchors]
        pulls = weights * (points[anchors] + wanted * apart / np.maximum(abs(apart), 1e-9))
        targets = (np.bincount(moved, pulls.real) + 1j * np.bincount(moved, pulls.imag)) / total_weights
        points += 0.8 * (targets - points)
    return np.column_stack([points.real, points.imag])
