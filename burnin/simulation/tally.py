"""Sums over units, which add up from block to block."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self, TypeAlias

import numpy as np

from burnin.numerics.arrays import Array, floats

#: The job or the screen that observed a quantity, and the quantity's name.
Column: TypeAlias = tuple[str, str]

SHIPS: Column = ("", "ships")


@dataclass(frozen=True)
class Tally:
    """Over the `units` started: each column's sum and largest size, and the sum of the products of each pair.

    `skipped` says, for each job that could not be played, why.
    """

    units: int = 0
    sums: Mapping[Column, float] = field(default_factory=dict)
    peaks: Mapping[Column, float] = field(default_factory=dict)
    products: Mapping[tuple[Column, Column], float] = field(default_factory=dict)
    skipped: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, units: int, columns: Mapping[Column, Array], skipped: Mapping[str, str]) -> Self:
        rows = floats(list(columns.values())).reshape(len(columns), units)
        sums, peaks = rows.sum(axis=1).tolist(), np.abs(rows).max(axis=1).tolist()
        # Unlike a matrix product, einsum rounds the same way however many threads there are.
        products = np.einsum("in,jn->ij", rows, rows).ravel().tolist()
        pairs = [(first, second) for first in columns for second in columns]
        return cls(
            units,
            dict(zip(columns, sums, strict=True)),
            dict(zip(columns, peaks, strict=True)),
            dict(zip(pairs, products, strict=True)),
            skipped,
        )

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.units + other.units,
            {key: self.sums.get(key, 0.0) + other.sums.get(key, 0.0) for key in {**self.sums, **other.sums}},
            {key: max(self.peaks.get(key, 0.0), other.peaks.get(key, 0.0)) for key in {**self.peaks, **other.peaks}},
            {
                key: self.products.get(key, 0.0) + other.products.get(key, 0.0)
                for key in {**self.products, **other.products}
            },
            {**other.skipped, **self.skipped},
        )

    def mean(self, column: Column) -> float:
        return self.sums.get(column, 0.0) / self.units

    def variance(self, weights: Mapping[Column, float]) -> float:
        """Of the mean of a weighted sum of columns."""
        terms = [weights[a] * weights[b] * self.products.get((a, b), 0.0) for a in weights for b in weights]
        centre = sum(weight * self.mean(column) for column, weight in weights.items())
        spread = sum(terms) / self.units - centre * centre
        rounding = 1e-13 * sum(map(abs, terms)) / self.units
        return 0.0 if spread <= rounding < np.inf else spread / (self.units - 1)
