"""The works that define the tests."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reference:
    """A work as a text names it, and as a list of references gives it."""

    short: str
    full: str


DONOHO_JIN = Reference(
    "Donoho and Jin 2004",
    "Donoho D, Jin J (2004). Higher criticism for detecting sparse heterogeneous mixtures. "
    "Annals of Statistics 32:962–994.",
)
BERK_JONES = Reference(
    "Berk and Jones 1979",
    "Berk RH, Jones DH (1979). Goodness-of-fit test statistics that dominate the Kolmogorov statistics. "
    "Probability Theory and Related Fields 47:47–59.",
)
JAGER_WELLNER = Reference(
    "Jager and Wellner 2007",
    "Jager L, Wellner JA (2007). Goodness-of-fit tests via phi-divergences. Annals of Statistics 35:2018–2053.",
)
HALL_JIN = Reference(
    "Hall and Jin 2010",
    "Hall P, Jin J (2010). Innovated higher criticism for detecting sparse signals in correlated noise. "
    "Annals of Statistics 38:1686–1732.",
)
BARNETT = Reference(
    "Barnett et al. 2017",
    "Barnett I, Mukherjee R, Lin X (2017). The generalized higher criticism for testing SNP-set effects "
    "in genetic association studies. Journal of the American Statistical Association 112:64–76.",
)
SUN_LIN = Reference(
    "Sun and Lin 2020",
    "Sun R, Lin X (2020). Genetic variant set-based tests using the generalized Berk–Jones statistic "
    "with application to a genome-wide association study of breast cancer. Journal of the American "
    "Statistical Association 115, doi:10.1080/01621459.2019.1660170.",
)
WU = Reference(
    "Wu et al. 2011",
    "Wu MC, Lee S, Cai T, Li Y, Boehnke M, Lin X (2011). Rare-variant association testing for sequencing "
    "data with the sequence kernel association test. American Journal of Human Genetics 89:82–93.",
)
LEE = Reference(
    "Lee et al. 2012",
    "Lee S, Wu MC, Lin X (2012). Optimal tests for rare variant effects in sequencing association studies. "
    "Biostatistics 13:762–775.",
)
LIU = Reference(
    "Liu et al. 2019",
    "Liu Y, Chen S, Li Z, Morrison AC, Boerwinkle E, Lin X (2019). ACAT: a fast and powerful p value combination "
    "method for rare-variant analysis in sequencing studies. American Journal of Human Genetics 104:410–421.",
)
