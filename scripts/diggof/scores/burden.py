"""The burden of a gene: the weighted sum of each person's minor alleles, and its effect."""

import numpy as np

from diggof.arrays import Floats
from diggof.model.interface import Block, NullModel
from diggof.scores.record import Burden, GeneScores
from diggof.scores.variants import score_block

BURDEN_COLUMNS = ("beta_burden", "se_burden", "n_carriers")


def allele_weights(record: GeneScores) -> Floats:
    """The weight of one minor allele of each marker. Without `weights`, the scores are standardized."""
    return record.scores.variance**-0.5 if record.weights is None else record.weights


def score_burden(record: GeneScores, model: NullModel, block: Block, n_carriers: int, *, saddlepoint: bool) -> Burden:
    """`block` is one row: the sum of the minor dosages by `allele_weights`."""
    u, variance, z = score_block(model, block, saddlepoint=saddlepoint)
    scale = _allele_scale(allele_weights(record), record.scores.variance)
    beta, se = model.effects(block * scale, u * scale, variance * scale**2, np.ones(1, bool))[:, 0].tolist()
    return Burden(float(u[0]), float(variance[0]), float(z[0]), n_carriers, beta, se)


def burden_columns(record: GeneScores) -> dict[str, float]:
    """The burden's effect and carriers. With summary statistics, it rests on the study's standard errors."""
    burden = record.burden
    values = (burden.beta, burden.se, burden.n_carriers) if burden else (*_effect_from_study(record), np.nan)
    return dict(zip(BURDEN_COLUMNS, values, strict=True))


def _effect_from_study(record: GeneScores) -> tuple[float, float]:
    scores = record.scores
    if not (np.isfinite(scores.se).all() and scores.signed.all()):
        return np.nan, np.nan
    of_z = allele_weights(record) * np.sqrt(scores.variance)
    of_z = of_z * record.minor_signs * _allele_scale(of_z * scores.se, scores.se**-2)
    variance = float(of_z @ record.corr @ of_z)
    return (float(of_z @ scores.z) / variance, variance**-0.5) if variance > 0 else (np.nan, np.nan)


def _allele_scale(weights: Floats, variances: Floats) -> float:
    """The factor after which, were all minor alleles alike, the burden's effect would be that of one allele."""
    return float(weights @ variances) / max(float(weights**2 @ variances), 1e-300)
