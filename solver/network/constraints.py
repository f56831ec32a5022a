"""Limits written as linear inequalities on the injections at the points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.arrays import Floats, Ints, Mask, Sparse


class Key(NamedTuple):
    """One side of one limit."""

    stretch: int
    element: int
    contingency: int
    direction: int


@dataclass(frozen=True)
class Rows:
    """`factors @ injections <= room_mw`. A column is one point in one period. Flows are in the limit's direction."""

    keys: Sequence[Key]
    factors: Sparse
    limit_mw: Floats
    fixed_mw: Floats
    scale: float

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def room_mw(self) -> Floats:
        """The flow that may be added, before scaling. A limit that fixed flows exceed admits no more."""
        return np.maximum(self.limit_mw - self.fixed_mw, 0) / self.scale

    def __getitem__(self, chosen: Ints | Mask) -> "Rows":
        indexes = np.arange(len(self))[chosen]
        keys = [self.keys[index] for index in indexes]
        return Rows(keys, self.factors[indexes], self.limit_mw[indexes], self.fixed_mw[indexes], self.scale)

    def join(self, *others: "Rows") -> "Rows":
        parts = (self, *others)
        return Rows(
            [key for part in parts for key in part.keys],
            sparse.vstack([part.factors for part in parts], format="csr"),
            np.concatenate([part.limit_mw for part in parts]),
            np.concatenate([part.fixed_mw for part in parts]),
            self.scale,
        )
