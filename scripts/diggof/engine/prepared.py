"""What the tests of one set need that does not depend on its scores, kept so that several traits can share it."""

import numpy as np

from diggof.arrays import Floats
from diggof.engine.aggregate.base import Aggregate
from diggof.engine.arguments import checked_null
from diggof.engine.loading import load
from diggof.engine.pvalues.problem import Null
from diggof.engine.registry import Entry
from diggof.engine.spec import TestSpec
from diggof.engine.transform import Transformation, transformation


class Prepared:
    """A checked null distribution, with its transformations and the eigenvalues of its aggregate tests."""

    def __init__(self, null: Null) -> None:
        self.null = null
        self._transformed: dict[object, tuple[Transformation, Prepared]] = {}
        self._aggregates: dict[object, Aggregate] = {}

    def transformed(self, spec: TestSpec) -> tuple[Transformation | None, "Prepared"]:
        """The test's map of the scores, if it has one, and their null distribution after it."""
        if spec.transform is None:
            return None, self
        key, null = (spec.transform, spec.bandwidth), self.null
        if key not in self._transformed:
            mapping = transformation(null.corr, *key)
            after = checked_null(mapping.corr, null.sided, null.precision, null.seed, null.threshold)
            self._transformed[key] = mapping, Prepared(after)
        return self._transformed[key]

    def aggregate(self, entry: Entry, weights: Floats) -> Aggregate:
        """The test of the inputs whose `weights` (n,) are not 0."""
        key = entry, weights.tobytes()
        if key not in self._aggregates:
            used, corr = np.flatnonzero(weights), self.null.corr
            if len(used) < len(corr):
                corr = corr[np.ix_(used, used)]
            self._aggregates[key] = load(entry)(corr, weights[used], self.null.sided)
        return self._aggregates[key]


def usable_weights(weights: Floats | None, n: int) -> Floats:
    """Weights (n,) whose fourth powers a float can hold: ones if there are none, and 0 for those too small to count."""
    if weights is None:
        return np.ones(n)
    largest = float(np.abs(weights).max())
    if largest and not 1e-15 < largest < 1e15:
        weights, largest = weights / largest, 1.0
    return np.where(np.abs(weights) > 1e-50 * largest, weights, 0.0).astype(float, copy=False)
