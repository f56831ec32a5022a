"""Limits written as linear constraints on the injections at the points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.arrays import Floats, Ints, Mask, Sparse


class LimitKey(NamedTuple):
    """A key names one side of one limit, by indexes."""

    stretch: int
    element: int
    contingency: int
    direction: int


@dataclass(frozen=True)
class Constraints:
    """Each row says `shift_factors @ injections <= room_mw`, with flows measured in the limit's direction."""

    keys: Sequence[LimitKey]
    shift_factors: Sparse
    limit_mw: Floats
    fixed_mw: Floats
    scale: Floats
    """This is the scaling factor of each limit's stretch."""

    @classmethod
    def none(cls, width: int) -> "Constraints":
        return cls([], sparse.csr_array((0, width)), np.empty(0), np.empty(0), np.empty(0))

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def room_mw(self) -> Floats:
        """The flow that may be added, before scaling. A limit that fixed flows exceed admits no more."""
        return np.maximum(self.limit_mw - self.fixed_mw, 0) / self.scale

    def spare_mw(self, injections: Floats) -> Floats:
        """The room that these injections leave, before scaling."""
        return np.asarray(self.room_mw - self.shift_factors @ injections)

    def flows_per_mw(self, paths: Sparse) -> Floats:
        """Limits by paths: the flow that one MW on each path puts on each limit."""
        return np.asarray((self.shift_factors @ paths).toarray())

    def __getitem__(self, chosen: Ints | Mask) -> "Constraints":
        rows = np.arange(len(self))[chosen]
        keys = [self.keys[row] for row in rows]
        return Constraints(keys, self.shift_factors[rows], self.limit_mw[rows], self.fixed_mw[rows], self.scale[rows])

    def join(self, *others: "Constraints") -> "Constraints":
        parts = (self, *others)
        return Constraints(
            [key for part in parts for key in part.keys],
            sparse.vstack([part.shift_factors for part in parts], format="csr"),
            np.concatenate([part.limit_mw for part in parts]),
            np.concatenate([part.fixed_mw for part in parts]),
            np.concatenate([part.scale for part in parts]),
        )
