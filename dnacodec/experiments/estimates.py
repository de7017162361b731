"""What a study measures. Estimates of one kind add up over shards, and give 95% intervals."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

_UPPER_QUANTILE = 0.975


@dataclass(frozen=True)
class Rate:
    """How often something happens in independent trials, with Wilson's score interval.

    Args:
        errors: The trials in which it happened.
        trials: All trials.
    """

    errors: int
    trials: int

    @classmethod
    def of(cls, happened: ArrayLike) -> "Rate":
        """The rate in some trials.

        Args:
            happened: One truth value for each trial.
        """
        return cls(int(np.count_nonzero(happened)), int(np.size(happened)))

    def __add__(self, other: "Rate") -> "Rate":
        return Rate(self.errors + other.errors, self.trials + other.trials)

    @property
    def value(self) -> float:
        return self.errors / self.trials if self.trials else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        if not self.trials:
            return 0.0, 1.0
        z = float(ndtri(_UPPER_QUANTILE))
        centre = (self.errors + z * z / 2) / (self.trials + z * z)
        half = z * math.sqrt(self.errors * (1 - self.value) + z * z / 4) / (self.trials + z * z)
        return centre - half if self.errors else 0.0, centre + half if self.errors < self.trials else 1.0


@dataclass(frozen=True)
class Mean:
    """The average of one number per trial, with Student's t interval."""

    trials: int
    total: float
    scatter: float
    """The sum of squared distances from the mean."""

    @classmethod
    def of(cls, values: ArrayLike) -> "Mean":
        """The mean of some observations.

        Args:
            values: One number for each trial.
        """
        samples = np.asarray(values, float).ravel()
        scatter = samples.var() * len(samples) if len(samples) else 0.0
        return cls(len(samples), float(samples.sum()), float(scatter))

    def __add__(self, other: "Mean") -> "Mean":
        if not (self.trials and other.trials):
            return self if self.trials else other
        trials = self.trials + other.trials
        between = (self.value - other.value) ** 2 * self.trials * other.trials / trials
        return Mean(trials, self.total + other.total, self.scatter + other.scatter + between)

    @property
    def value(self) -> float:
        return self.total / self.trials if self.trials else math.nan

    @property
    def interval(self) -> tuple[float, float]:
        if self.trials < 2:
            return math.nan, math.nan
        standard_error = math.sqrt(self.scatter / (self.trials - 1) / self.trials)
        half = float(stdtrit(self.trials - 1, _UPPER_QUANTILE)) * standard_error
        return self.value - half, self.value + half


@dataclass(frozen=True)
class Exact:
    """A computed value, such as a bound. Every shard gives the same.

    Args:
        value: The number.
    """

    value: float

    def __add__(self, other: "Exact") -> "Exact":
        return self

    @property
    def interval(self) -> tuple[float, float]:
        return self.value, self.value


Estimate = Rate | Mean | Exact
Measurements = dict[tuple[str, str], Estimate]
"""Keyed by series (a decoder, say) and metric. Each metric is a panel of the plot, each series a line."""
