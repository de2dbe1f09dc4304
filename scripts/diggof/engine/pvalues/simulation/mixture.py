"""The distribution that importance sampling draws from: a mixture of normals, adapted to the draws that hit.

It has three kinds of component. Shifts along fixed directions cover every variant and block of LD. Widenings of
the principal components cover signals that have no one direction. Learnt shifts go where hits were found.
The first two always keep a share, so that learning cannot lose a way to be extreme (Hesterberg 1995).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from diggof.arrays import Floats, Ints
from diggof.engine.pvalues.simulation.axes import Axes
from diggof.engine.pvalues.simulation.kernels import normals

LEARNT = 32  # shifts
LEARNT_SHARE = 0.5
KEPT_SHARE = 0.2  # of the fixed components' share, which is spread as at the start
FIRST_WIDE_SHARE = 0.3
WIDENINGS = ((1.0, 1.0), (0.5, 0.7), (0.5, 1.2), (0.25, 1.0))  # power of the spectrum, and depth
FREEDOM = 4.0  # the prior variance of a learnt shift along the first axis
STEPS = 3
FEW_HITS = 3.0
MOST_HITS = 1024


@dataclass(frozen=True)
class Mixture:
    """Shifted components have variance 1 and, if two-sided, either sign. Widened ones have mean 0."""

    axes: Axes
    sided: int
    radius: float  # sqrt(-2 log p), for the p-value that it aims at
    size: float  # of the shifts along fixed directions
    learnt: Floats  # (shifts, rank)
    shares: Floats  # of the widenings, the fixed shifts and the learnt ones

    @classmethod
    def first(cls, axes: Axes, sided: int, radius: float) -> "Mixture":
        return cls(axes, sided, radius, radius - 0.5, axes.directions[:0], _first_shares(axes))

    @cached_property
    def _means(self) -> Floats:
        return np.concatenate([np.float32(self.size) * self.axes.directions, self.learnt])

    @cached_property
    def _variances(self) -> Floats:
        """(widenings, rank). The first is the null itself; the others lie about as far from it as the shifts do."""
        powers, depths = np.transpose(WIDENINGS)
        shapes = self.axes.spectrum ** powers[:, None]
        extra = shapes * self.radius**2
        for _ in range(8):  # Newton's method, on twice the Kullback-Leibler divergence
            excess = (extra - np.log1p(extra)).sum(axis=1) - depths * self.radius**2
            extra *= 1 - (excess / (extra**2 / (1 + extra)).sum(axis=1))[:, None]
        return np.concatenate([np.ones_like(shapes[:1]), 1 + extra]).astype(np.float32)

    @cached_property
    def _offsets(self) -> Floats:
        """What the log of each component's share and density over the null's is at x = 0."""
        halves = np.append(np.log(self._variances).sum(axis=1), (self._means**2).sum(axis=1)) / 2
        signs = np.append(np.ones(len(self._variances)), np.full(len(self._means), self.sided))
        return (np.log(self.shares / signs) - halves).astype(np.float32)[:, None]

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """Fresh x, (rank, size). Two-sided tests cannot tell x from -x, so one sign of each shift serves."""
        counts, wide = rng.multinomial(size, self.shares), len(self._variances)
        x, widened = normals(rng, len(self.axes.spectrum), size), counts[:wide].sum()
        x[:, :widened] *= np.sqrt(self._variances).T.repeat(counts[:wide], axis=1)
        x[:, widened:] += self._means.repeat(counts[wide:], axis=0).T
        return x

    def log_weights(self, x: Floats) -> Floats:
        """The log of the null density over the whole mixture's, for each column."""
        terms, largest = self._terms(x)
        return -(np.log(terms.sum(axis=0), dtype=float) + largest)

    def _terms(self, x: Floats) -> tuple[Floats, Floats]:
        """Each component's share and density over the null's, (components, draws), over exp(`largest`).

        Of a shift's two signs only the nearer is counted. Out in the tail, the other adds nothing.
        """
        wide = len(self._variances)
        terms = np.empty((len(self.shares), x.shape[1]), np.float32)
        np.matmul((1 - 1 / self._variances) / 2, x * x, out=terms[:wide])
        along = np.matmul(self._means, x, out=terms[wide:])
        if self.sided == 2:
            np.abs(along, out=along)
        terms += self._offsets
        largest = terms.max(axis=0)
        terms -= largest
        return _exp(terms), largest

    def adapted(self, x: Floats, weights: Floats, rng: np.random.Generator) -> "Mixture":
        """A mixture nearer to the columns of `x` with these weights.

        The shares take a step of expectation-maximisation (Cappé et al. 2008).
        """
        picked, counts = np.unique(_resampled(weights, MOST_HITS, rng), return_counts=True)
        x, weights = x[:, picked], (counts / MOST_HITS).astype(np.float32)
        wide, first = len(self._variances), _first_shares(self.axes)
        terms, _ = self._terms(x)
        nearest = self._means[terms[wide:].argmax(axis=0)]
        terms = terms[: len(first)]
        terms *= weights / terms.sum(axis=0)
        found = terms.sum(axis=1, dtype=float)
        along = self.axes.directions @ x
        size = (np.vdot(terms[wide:], np.abs(along)) + 0.05 * self.size) / (found[wide:].sum() + 0.05)
        starts = _resampled(weights, LEARNT, rng)
        learnt, portions = self._learn(x, weights / (weights @ weights), nearest[starts], x.T[starts])
        # Variants with hardly a hit stand for many more with none. They share evenly, and have nothing to teach.
        variants = found[wide : wide + self.axes.variants]
        lone = np.where(variants < FEW_HITS * (weights @ weights), variants, 0.0)
        variants += 0.8 * (lone.mean() - lone)
        share = LEARNT_SHARE * (0.2 + 0.8 * (found[wide:].sum() - lone.sum()))
        shares = np.append((1 - share) * (KEPT_SHARE * first + (1 - KEPT_SHARE) * found), share * portions)
        return replace(self, size=size, learnt=learnt, shares=shares / shares.sum())

    def stretched(self, stretch: float, radius: float) -> "Mixture":
        """With its shifts `stretch` times as long, so that it aims at `radius`."""
        return replace(self, radius=radius, size=self.size * stretch, learnt=self.learnt * np.float32(stretch))

    def _learn(self, x: Floats, counts: Floats, bases: Floats, starts: Floats) -> tuple[Floats, Floats]:
        """Shifts fitted to the hits `x`, which are worth `counts` independent ones, and the shifts' shares.

        Hits are few and axes many. So a shift leaves its base freely in length and along the large axes, which
        are those that move the scores, and hardly at all along the others.
        """
        prior = (FREEDOM * self.axes.spectrum).astype(np.float32)
        units = bases / np.linalg.norm(bases, axis=1, keepdims=True)
        if self.sided == 2:
            starts = starts * np.sign((starts * bases).sum(axis=1, keepdims=True))
        means = bases + prior / (prior + 1) * (starts - bases)
        for _ in range(STEPS):
            along = means @ x
            logs = (np.abs(along) if self.sided == 2 else along) - (means**2).sum(axis=1, keepdims=True) / 2
            owned = _exp(logs - logs.max(axis=0))
            owned *= counts / owned.sum(axis=0)
            total = owned.sum(axis=1, keepdims=True)
            pull = (owned * np.sign(along) if self.sided == 2 else owned) @ x.T - total * bases
            lengthwise = units * (units * pull).sum(axis=1, keepdims=True)
            means = bases + lengthwise / (total + 1) + (pull - lengthwise) * prior / (total * prior + 1)
        portions = total[:, 0] + total.mean()
        return means, portions / portions.sum()


def _first_shares(axes: Axes) -> Floats:
    wide, fixed = len(WIDENINGS) + 1, len(axes.directions)
    return np.repeat([FIRST_WIDE_SHARE / wide, (1 - FIRST_WIDE_SHARE) / fixed], [wide, fixed])


def _exp(logs: Floats) -> Floats:
    """In place. Terms too small to count are raised, as subnormal numbers are slow."""
    return np.exp(np.maximum(logs, np.float32(-50), out=logs), out=logs)


def _resampled(weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Indices in proportion to the weights, by systematic resampling."""
    ends = weights.cumsum(dtype=float)
    return ends[:-1].searchsorted((np.arange(count) + rng.random()) * (ends[-1] / count), "right")
