"""Warnings of settings that are legal, but more likely a slip than a choice."""

import logging
from collections.abc import Iterator

from diggof.engine.registry import TESTS
from diggof.engine.spec import parse_test
from diggof.settings import Config

log = logging.getLogger(__name__)

# A setting of `qc` is doubtful strictly between its two bounds.
_QC_DOUBTS = (
    ("sample_missing", 0.5, 1, "It is the share of calls that may be missing: a call rate of 0.95 is 0.05."),
    ("variant_missing", 0.5, 1, "It is the share of calls that may be missing: a call rate of 0.95 is 0.05."),
    ("min_maf", 0.1, 1, "It is a share, not a percentage, and drops every rarer variant: 1% is 0.01."),
    ("hwe_p", 0.01, 2, "That share of sound variants fails by chance. The default is 1e-6."),
    ("differential_missing_p", 0.01, 2, "That share of sound variants fails by chance. The default is 1e-5."),
    ("heterozygosity_sd", 0, 2, "Many ordinary people lie that far from the mean. The default is 3."),
    ("kinship", 0.25, 1, "Siblings have a kinship of 0.25, half of PLINK's PI_HAT, so only duplicates are found."),
)


def warn_of_doubts(config: Config) -> None:
    for text in _doubts(config):
        log.warning(text)


def _doubts(config: Config) -> Iterator[str]:
    for key, low, high, why in _QC_DOUBTS:
        if low < getattr(config.qc, key) < high:
            yield f"`qc.{key}` is {getattr(config.qc, key):g}. {why}"
    if (window := max(config.window_kb)) > 1000:
        yield f"`window_kb` is in kilobases, so genes grow by {window * 1000:,.0f} bases. For 10,000 bases, write 10."
    if not 1e-4 <= config.alpha <= 0.2:
        yield f"`alpha` is {config.alpha:g}. It is divided by the number of genes for you, and is usually 0.05."
    if config.pcs_file and not config.pcs:
        yield "`pcs_file` is not used, as `pcs` is 0. Set `pcs` to the number of components to adjust for."
    if config.bgen_samples and not any(source.lower().endswith(".bgen") for source in config.sources):
        yield "`bgen_samples` is not used, as no genotype file is a BGEN. Traits and covariates go under `samples`."
    if config.weights and not any(parse_test(test).entry.weighted for test in config.tests):
        weighted = ", ".join(name for name, entry in TESTS.items() if entry.weighted)
        yield f"`weights` is not used, as none of `tests` takes weights. Those that do are {weighted}."
    for spec in map(parse_test, config.tests) if config.sided == 1 else ():
        if spec.entry.two_sided_only:
            yield f"The test `{spec.name}` is only two-sided, so under `sided: 1` it will give no p-value."
    if config.matching.min_share == 0:
        yield "`matching.min_share` is 0, so a GWAS of another genome build will not stop the run."
    for name, mask in config.masks.items():
        if mask.max_maf < 0.5 and mask.max_maf <= config.qc.min_maf:
            yield f'Mask "{name}" keeps only variants so rare that `qc.min_maf` drops them. Lower `qc.min_maf`.'
