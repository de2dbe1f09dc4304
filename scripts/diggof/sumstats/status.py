"""Why a variant of a GWAS table is not tested."""

from enum import StrEnum

from diggof.status import Status


class MatchStatus(StrEnum):
    """The `status` column of matching.tsv.gz."""

    OK = Status.OK.value
    OTHER_CHROMOSOME = "chromosome not analysed"
    NOT_IN_PANEL = "not in the panel"
    ALLELES_DIFFER = "alleles differ from the panel's"
    SEVERAL = "fits several panel variants"
    FAILED = "failed in the GWAS"
    NO_STATISTIC = "no statistic"
    CONSTANT = "constant in the panel"
    PANEL_QC = "panel"  # followed by the reason that QC gave
    RARE_IN_PANEL = "too rare in the panel"
    RARE_IN_STUDY = "too rare in the study"
    STRAND_UNKNOWN = "ambiguous strand"
    SIGN_UNKNOWN = "sign unknown"
    FREQUENCY_GAP = "frequency differs from the panel's"
    SMALL_SAMPLE = "small sample size"
    REPEATED = "duplicate of an earlier row"
    CONFLICTING = "duplicate rows that disagree"
