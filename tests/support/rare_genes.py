"""The level and power of the aggregate tests on the rare variants of als_simulated, with Beta(1, 25) weights."""

from math import log

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, vstack

from diggof.engine.aggregate.cauchy import combine
from diggof.engine.arguments import checked_null
from diggof.engine.prepared import Prepared
from diggof.engine.regions import tabulated
from diggof.engine.registry import TESTS
from diggof.engine.spec import parse_test
from diggof.paper.studies.empirical import EmpiricalNull
from diggof.scores.weights import beta_weights
from support.null_traits import null_z
from support.references import null_scores

LEVELS = (0.05, 0.001, 1e-4)
EXOME_WIDE = 2.5e-6
SHARES = (1, 0.5, 0.2, 0.05)


class RareGene:
    """The markers of some variants (variants, people), as a run with the default safeguards makes them."""

    def __init__(self, calls, precision=0.1):
        counts, self.calls = calls.sum(axis=1), calls
        self.maf, rare = counts / (2 * calls.shape[1]), counts <= 10
        self.markers = np.vstack([calls[~rare], calls[rare].max(axis=0)])
        weights = beta_weights(self.maf, 1, 25)
        weights = np.append(weights[~rare], np.average(weights[rare], weights=counts[rare]))
        self.burden, self.weights = weights @ self.markers, weights * self.markers.std(axis=1)
        self.prepared = Prepared(checked_null(np.atleast_2d(np.corrcoef(self.markers)), precision=precision))

    def aggregate(self, name):
        return self.prepared.aggregate(TESTS[name], self.weights)

    def table(self, name, least):
        """From rows of z to a test's log p-values."""
        return tabulated(parse_test(name), self.prepared, self.weights, log(least), "auto")

    def rejects(self, name, z, level):
        test = self.aggregate(name)
        return test.reaches(z, test.critical_level(log(level)))


def windows(variants, count):
    """The calls of so many runs of neighbouring variants."""
    return np.array_split(variants.toarray(), count)


class MaskedGene:
    """A gene under three masks like the exome starter's: a fifth of its variants, all, and those below 0.1%."""

    def __init__(self, calls, draws):
        rng = np.random.default_rng(len(calls))
        chosen = (np.arange(len(calls)) % 5 == 0, slice(None), calls.mean(axis=1) < 0.002)
        self.masks = [RareGene(calls[rows]) for rows in chosen]
        self.diggof = [EmpiricalNull(mask.prepared.null.corr, ["diggof"], draws, rng) for mask in self.masks]
        rows = np.vstack([row for mask in self.masks for row in (mask.markers, mask.burden)])
        rows, self.places = np.unique(rows, axis=0, return_inverse=True)
        self.block = csr_array(rows)

    def false_positives(self, scores):
        """The share rejected by test and level, for corrected scores (draws, rows of the block)."""
        sizes, found, omnibus = [len(mask.markers) + 1 for mask in self.masks], [], []
        parts = np.split(np.nan_to_num(scores)[:, self.places], np.cumsum(sizes)[:-1], axis=1)
        for mask, diggof, part in zip(self.masks, self.diggof, parts, strict=True):
            z = part[:, :-1]
            summed, shrunk = (mask.aggregate(name).corrected(z, part[:, -1]) for name in ("burden", "skato"))
            log_p = {"diggof": np.log(diggof.pvalues(z)["diggof"])}
            log_p |= {"burden": mask.table("burden", 1e-7)(summed), "skat": mask.table("skat", 1e-7)(z)}
            omnibus.append(combine(np.column_stack(list(log_p.values()))))
            log_p |= {"omnibus": omnibus[-1], "acatv": -mask.aggregate("acatv").levels(z)}
            for level in LEVELS:
                found += [(name, level, np.mean(values <= log(level))) for name, values in log_p.items()]
                found += [(name, level, mask.rejects(name, shrunk, level).mean()) for name in ("skato", "skato_exact")]
        combined = combine(np.column_stack(omnibus))
        found += [("combined", level, np.mean(combined <= log(level))) for level in LEVELS]
        return pd.DataFrame(found, columns=["test", "level", "share"])


def level_ratios(trait, genes, fits, shifts, seed=0):
    """False positives over nominal, tests by levels, pooled over genes and masks. `trait` is of null_traits.TRAITS."""
    block = csr_array(vstack([gene.block for gene in genes]))
    z = null_z(trait, block, False, fits, shifts, np.random.default_rng(seed))
    parts = np.split(z, np.cumsum([gene.block.shape[0] for gene in genes])[:-1], axis=1)
    shares = pd.concat(gene.false_positives(part) for gene, part in zip(genes, parts, strict=True))
    return shares.pivot_table("share", "test", "level", sort=False) / LEVELS


def power_table(genes, draws, rng):
    """Power at EXOME_WIDE, by direction and share of causal variants.

    Effects are proportional to -log MAF. In each row, the factor gives the best part of the omnibus a power near 0.6.
    """
    tables = [{name: gene.table(name, EXOME_WIDE / 3) for name in TESTS["omnibus"].parts} for gene in genes]
    rows = {}
    for direction in ("one direction", "mixed"):
        for share in SHARES:
            drawn = [_signals(gene, share, direction == "mixed", draws, rng) for gene in genes]
            size = _size_for(0.6, tables, drawn)
            found = [
                _powers(g, t, size * mean + noise) for g, t, (mean, noise) in zip(genes, tables, drawn, strict=True)
            ]
            rows[direction, share] = pd.DataFrame(found).mean()
    return pd.DataFrame(rows).T.rename_axis(["direction", "share"])


def _signals(gene, share, mixed, draws, rng):
    """The markers' mean z when each effect is -log MAF over √N, and their noise; both (draws, markers)."""
    n = len(gene.calls)
    causal = rng.permuted(np.tile(np.arange(n) < round(share * n), (draws, 1)), axis=1)
    effects = causal * -np.log(gene.maf) * (rng.choice([-1, 1], (draws, n)) if mixed else 1)
    joint = np.cov(gene.calls, gene.markers)
    mean = effects @ joint[:n, n:] / np.sqrt(joint.diagonal()[n:])
    return mean, null_scores(gene.prepared.null.corr, draws, rng)


def _size_for(power, tables, drawn, draws=500):
    low, high = 0.5, 500.0
    for _ in range(9):
        size = np.sqrt(low * high)
        found = [
            [np.mean(table(size * mean[:draws] + noise[:draws]) <= log(EXOME_WIDE)) for table in own.values()]
            for own, (mean, noise) in zip(tables, drawn, strict=True)
        ]
        low, high = (size, high) if np.mean(found, axis=0).max() < power else (low, size)
    return size


def _powers(gene, tables, z):
    log_p = {name: table(z) for name, table in tables.items()}
    log_p["omnibus"] = combine(np.column_stack(list(log_p.values())))
    log_p["burden and SKAT"] = combine(np.column_stack([log_p["burden"], log_p["skat"]]))
    found = {name: np.mean(values <= log(EXOME_WIDE)) for name, values in log_p.items()}
    return found | {name: gene.rejects(name, z, EXOME_WIDE).mean() for name in ("skato", "acatv")}
