"""Fit the Cox model by its partial likelihood, with Breslow's handling of tied times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from diggof.arrays import Floats, Ints
from diggof.errors import InputError
from diggof.io.samples.traits import Trait
from diggof.model.cox import CoxNull
from diggof.model.design_matrix import build_design
from diggof.model.glm import (
    RUNAWAY,
    Fit,
    glm_null,
    not_converged,
    nothing_left,
    require_people,
    without_pure_levels,
)
from diggof.model.newton import maximise

_SETTLED = 1e-12  # a person who is expected to have fewer events carries no information
_WIDEST = 300  # a range of log hazards that only a covariate in the order of the times reaches


def fit(trait: Trait, covariates: pd.DataFrame, offset: Floats | None) -> Fit[CoxNull]:
    assert trait.times is not None
    return fit_cox(trait.times, trait.values, covariates, offset)


def fit_cox(times: Floats, events: Floats, covariates: pd.DataFrame, offset: Floats | None = None) -> Fit[CoxNull]:
    """Fit complete covariates. An `offset` is added to the log hazard.

    People who are censored before the first event, or whose category has no event, carry no information.
    """
    everyone = build_design(covariates)
    require_people(len(times), everyone)
    fitted, separated = without_pure_levels(events, "survival", covariates)
    fitted &= times >= times[events == 1].min()
    design = everyone if fitted.all() else build_design(covariates[fitted])
    require_people(int(fitted.sum()), design)
    event_times, counts = np.unique(times[events == 1], return_counts=True)
    last = np.maximum(np.searchsorted(event_times, times, side="right") - 1, 0)
    shift = np.zeros(fitted.sum()) if offset is None else offset[fitted]
    columns, triangle = np.linalg.qr(design.matrix[:, 1:])
    likelihood = _Likelihood(events[fitted], last[fitted], counts, columns, shift)
    found = maximise(likelihood.evaluate, np.zeros(columns.shape[1]))
    back = np.linalg.inv(triangle)
    estimates, errors = back @ found.estimates, np.sqrt(np.diag(back @ found.covariance @ back.T))
    runaway = list(dict.fromkeys(name for name, se in zip(design.sources[1:], errors, strict=True) if not se < RUNAWAY))
    log_hazards = columns @ found.estimates + shift
    if log_hazards.max() - log_hazards[events[fitted] == 1].min() > _WIDEST:
        raise nothing_left(runaway or list(dict.fromkeys(design.sources[1:])))
    if not found.converged:
        raise not_converged()
    model = _model(likelihood, found.estimates, found.covariance, np.flatnonzero(fitted), last)
    if np.abs(model["residuals"]).max() < 1e-6:
        raise nothing_left(runaway) if runaway else InputError("everyone at risk has the event at the same time.")
    spread = np.sqrt(np.sum(model["residuals"] ** 2) / (fitted.sum() - len(design.terms)))
    linear = glm_null(design, fitted, model["residuals"][fitted] / spread, np.ones(fitted.sum()))
    null = CoxNull(**model, last=last, linear=linear)
    spreads = design.spreads[1:]
    table = pd.DataFrame({"term": design.terms[1:], "estimate": estimates / spreads, "se": errors / spreads})
    return Fit(null, table, everyone.redundant, separated + runaway)


@dataclass(frozen=True)
class _RiskSets:
    hazards: Floats  # (people,), the largest being 1
    totals: Floats  # (event times,): the sum of the hazards of those at risk
    means: Floats  # (terms, event times): their covariates' mean, weighted by hazard
    expected: Floats  # (people,)


@dataclass(frozen=True)
class _Likelihood:
    events: Floats
    last: Ints
    counts: Ints  # (event times,)
    columns: Floats  # (people, terms)
    offset: Floats

    def risk_sets(self, estimates: Floats) -> _RiskSets:
        predictor = self.columns @ estimates + self.offset
        hazards = np.exp(predictor - predictor.max())
        leaving = np.array([np.bincount(self.last, each) for each in (hazards, *(hazards * self.columns.T))])
        sums = np.cumsum(leaving[:, ::-1], axis=1)[:, ::-1]
        return _RiskSets(hazards, sums[0], sums[1:] / sums[0], hazards * np.cumsum(self.counts / sums[0])[self.last])

    def evaluate(self, estimates: Floats) -> tuple[float, Floats, Floats]:
        at = self.risk_sets(estimates)
        height = np.log(at.hazards[self.events == 1]).sum() - self.counts @ np.log(at.totals)
        information = (self.columns.T * at.expected) @ self.columns - (at.means * self.counts) @ at.means.T
        return float(height), (self.events - at.expected) @ self.columns, information


def _model(
    likelihood: _Likelihood, estimates: Floats, covariance: Floats, people: Ints, last: Ints
) -> dict[str, Floats]:
    """The arrays of `CoxNull`, spread from the fitted `people` to everyone."""
    at, counts = likelihood.risk_sets(estimates), likelihood.counts
    # A genotype's products with these are its information shared with each covariate.
    shared = likelihood.columns.T * at.expected
    shared -= at.hazards * np.cumsum(at.means * counts / at.totals, axis=1)[:, likelihood.last]
    values, vectors = np.linalg.eigh(covariance)
    finite = values < RUNAWAY**2 * len(people) * 1e4  # a direction without information explains nothing
    basis = (vectors[:, finite] * np.sqrt(np.abs(values[finite]))).T @ shared
    own = {
        "residuals": likelihood.events - at.expected,
        "expected": at.expected,
        "hazards": at.hazards,
        "basis": basis if len(basis) else np.zeros((1, len(people))),
    }
    arrays: dict[str, Floats] = {"steps": counts / at.totals**2}
    for name, array in own.items():
        arrays[name] = np.zeros((*array.shape[:-1], len(last)))
        arrays[name][..., people] = array * (at.expected > _SETTLED)
    return arrays
