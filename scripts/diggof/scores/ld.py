"""The correlation of a gene's scores: LD, weighted and adjusted for the covariates."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import blas

from diggof.arrays import Floats, Ints
from diggof.model.null_model import NullModel
from diggof.progress import progress
from diggof.scores.scan import collapse
from diggof.scores.variants import Cohort, Role, centre
from diggof.sets.batches import Batch

COLLAPSED_MARKER = -1
_CHUNK_CALLS = 1 << 24  # held at once; a larger gene is read in chunks of people
_THINNING_WINDOW = 128  # variants


def batch_ld(cohort: Cohort, batch: Batch, max_markers: int) -> Iterator[tuple[Ints, Floats]]:
    """For each gene, its markers and their correlation matrix.

    A marker is a position in `batch.members`, or COLLAPSED_MARKER, which comes last.
    """
    rows, freq, role = (batch.members[name].to_numpy() for name in ("row", "freq", "role"))
    genes = list(zip(batch.spans, batch.genes["x_linked"], strict=True))
    for span, x_linked in progress(genes, "LD", unit="gene"):
        markers, rare = (span.start + np.flatnonzero(role[span] == r) for r in (Role.TESTED, Role.COLLAPSED))
        room = max_markers - bool(rare.size)
        if len(markers) > room:
            markers = markers[least_redundant(cohort, rows[markers], room)]
        extra = collapse(cohort, rows[rare], freq[rare]) if rare.size else None
        corr = correlation(cohort, cohort.model.null(x_linked), rows[markers], extra)
        yield np.append(markers, COLLAPSED_MARKER) if rare.size else markers, corr


def correlation(cohort: Cohort, model: NullModel, rows: Ints, extra: Floats | None = None) -> Floats:
    """The correlation of the scores of these rows of the genotypes, then of `extra`, a centred marker."""
    n = len(rows) + (extra is not None)
    if n < 2:
        return np.ones((n, n))
    gram, explained = np.zeros((n, n), order="F"), np.zeros((n, len(model.basis)))
    for people, centred in _centred_chunks(cohort, rows):
        if extra is not None:
            centred = np.vstack([centred, extra[people]])
        explained += centred @ model.basis[:, people].T
        centred *= model.root_weights[people]
        gram = blas.dsyrk(1.0, centred.T, 1.0, gram, trans=1, overwrite_c=True)
    gram = blas.dsyrk(-1.0, explained, 1.0, gram, overwrite_c=True)  # only the upper triangle is filled
    scale = np.diag(gram) ** -0.5
    gram *= scale
    gram *= scale[:, None]
    corr = gram.astype(np.float32)
    corr += corr.T
    np.fill_diagonal(corr, 1)
    return corr


def least_redundant(cohort: Cohort, rows: Ints, count: int) -> Ints:
    """Positions of the `count` variants least correlated with any of those just before them.

    The trait plays no part, so the null distribution of those kept is unchanged.
    """
    redundancy = np.zeros(len(rows))
    for start in range(0, len(rows), _THINNING_WINDOW):
        first, stop = max(0, start - _THINNING_WINDOW), start + _THINNING_WINDOW
        corr = correlation(cohort, cohort.model.autosomal, rows[first:stop])
        redundancy[start:stop] = np.abs(np.tril(corr, -1)).max(axis=1)[start - first :]
    return np.sort(np.argsort(redundancy, kind="stable")[:count])


def _centred_chunks(cohort: Cohort, rows: Ints) -> Iterator[tuple[slice, Floats]]:
    n_people = len(cohort.model.people)
    size = max(1, _CHUNK_CALLS // len(rows))
    if size >= n_people:
        yield slice(None), centre(cohort.read(rows))[0]
        return
    means = np.concatenate([centre(cohort.read(rows[block]))[1] for block in cohort.blocks(len(rows))])
    for start in range(0, n_people, size):
        people = slice(start, start + size)
        yield people, np.nan_to_num(cohort.read(rows, people) - means[:, None], copy=False)
