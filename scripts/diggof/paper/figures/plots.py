"""Each figure as data: the study that it shows, and how. The rules import this: standard library only."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Plot:
    """A figure, with a panel for each value in its study's `panel` column."""

    study: str
    title: str
    x: str
    y: str
    kind: str = "curves"  # or "log curves", "bars", "surfaces", "maps"
    colour: str = "test"  # the column that names a series, or that colours a surface or a map
    dash: str | None = None  # the column that sets the line style
    keep: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the rows to show, by column
    columns: int = 2
    simulated: bool = True


_EQUAL = {"panel": ("Case 1", "Case 2", "Case 3", "Case 4")}
_DECAY = {"panel": ("Case 5", "Case 6", "Case 7")}


def _power(study: str, title: str, keep: Mapping[str, tuple[str, ...]], dash: str | None = None) -> Plot:
    return Plot(study, title, "signals", "power", dash=dash, keep=keep, columns=3 if keep is _DECAY else 2)


# In the order of the paper.
FIGURES = {
    "power_signal_count": _power("signal_count", "Gaussian mean model: several signals", {}, "transform"),
    "rejection_boundaries": Plot(
        "boundaries",
        "Rejection boundaries: 100 independent inputs, level 0.05",
        "rank",
        "boundary",
        kind="log curves",
        simulated=False,
    ),
    "snr_by_position": Plot(
        "snr_by_position",
        "Signal-to-noise ratios after transformation",
        "position",
        "snr",
        kind="bars",
        colour="transform",
        simulated=False,
    ),
    "snr_by_bandwidth": Plot(
        "snr_by_bandwidth",
        "From decorrelation to innovation",
        "bandwidth",
        "largest_snr",
        colour="transform",
        simulated=False,
    ),
    "bivariate_surfaces": Plot(
        "bivariate_surfaces",
        "Signal-to-noise ratios of two covariates, b = 1",
        "a",
        "rho",
        kind="surfaces",
        colour="snr",
        columns=3,
        simulated=False,
    ),
    "bivariate_contrasts": Plot(
        "bivariate_contrasts",
        "Differences of signal-to-noise ratios, b = 1",
        "a",
        "rho",
        kind="maps",
        colour="difference",
        columns=3,
        simulated=False,
    ),
    "survival_functions": Plot(
        "survival",
        "Null survival functions, 20 inputs",
        "threshold",
        "p",
        kind="log curves",
        colour="method",
        columns=3,
    ),
    "genotype_correlation": Plot(
        "genotype_correlation",
        "The type I error study's genotypes",
        "variant",
        "other_variant",
        kind="maps",
        colour="correlation",
        columns=1,
    ),
    "power_signal_strength": Plot(
        "signal_strength", "Gaussian mean model: one signal", "strength", "power", dash="transform"
    ),
    "power_fits": _power("linear", "Linear model: three fits", {"test": ("hc", "bj", "diggof")}, "fit"),
    "power_linear": _power("linear", "Linear model, genotypes", {"fit": ("marginal",)}),
    "power_logistic": _power("logistic", "Logistic model, genotypes", {}),
    "power_genotypes_equal": _power("genotype_cases", "Linear model, genotypes, equal correlation", _EQUAL),
    "power_genotypes_decay": _power("genotype_cases", "Linear model, genotypes, decay", _DECAY),
    "power_fits_ghc_gbj": _power("linear", "Linear model: three fits", {"test": ("ghc", "gbj", "diggof")}, "fit"),
    "power_normal_equal": _power("normal_cases", "Linear model, normal covariates, equal correlation", _EQUAL),
    "power_normal_decay": _power("normal_cases", "Linear model, normal covariates, decay", _DECAY),
}

# What `diggof reproduce tables` and `figures` write.
OUTPUTS = {"tables": ("type1_error_gaussian", "type1_error_genotypes"), "figures": tuple(FIGURES)}

AXIS_LABELS = {
    "signals": "number of signals",
    "strength": "mean of the signal",
    "boundary": "largest p-value that rejects",
    "snr": "signal-to-noise ratio",
    "largest_snr": "largest signal-to-noise ratio",
    "bandwidth": "bandwidth $b_n$",
    "rho": "ρ",
    "threshold": "threshold b",
    "p": "P(statistic ≥ b)",
    "other_variant": "variant",
    "relative_error": "relative error",
}


def study_of(output: str) -> str:
    """The study behind a table or a figure."""
    return FIGURES[output].study if output in FIGURES else output
