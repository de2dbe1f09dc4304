"""The works that a methods paragraph may cite."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reference:
    """A work as the text names it, and as the list gives it."""

    short: str
    full: str


REFERENCES = {
    "ggof": Reference(
        "Zhang and Wu 2018",
        "Zhang H, Wu Z (2018). Generalized goodness-of-fit tests for correlated data. arXiv:1806.03668.",
    ),
    "ecc": Reference(
        "Zhang and Wu 2022",
        "Zhang H, Wu Z (2022). The general goodness-of-fit tests for correlated data. "
        "Computational Statistics & Data Analysis 167:107379.",
    ),
    "hc": Reference(
        "Donoho and Jin 2004",
        "Donoho D, Jin J (2004). Higher criticism for detecting sparse heterogeneous mixtures. "
        "Annals of Statistics 32:962–994.",
    ),
    "bj": Reference(
        "Berk and Jones 1979",
        "Berk RH, Jones DH (1979). Goodness-of-fit test statistics that dominate the Kolmogorov statistics. "
        "Probability Theory and Related Fields 47:47–59.",
    ),
    "phi": Reference(
        "Jager and Wellner 2007",
        "Jager L, Wellner JA (2007). Goodness-of-fit tests via phi-divergences. Annals of Statistics 35:2018–2053.",
    ),
    "ihc": Reference(
        "Hall and Jin 2010",
        "Hall P, Jin J (2010). Innovated higher criticism for detecting sparse signals in correlated noise. "
        "Annals of Statistics 38:1686–1732.",
    ),
    "ghc": Reference(
        "Barnett et al. 2017",
        "Barnett I, Mukherjee R, Lin X (2017). The generalized higher criticism for testing SNP-set effects "
        "in genetic association studies. Journal of the American Statistical Association 112:64–76.",
    ),
    "gbj": Reference(
        "Sun and Lin 2020",
        "Sun R, Lin X (2020). Genetic variant set-based tests using the generalized Berk–Jones statistic "
        "with application to a genome-wide association study of breast cancer. Journal of the American "
        "Statistical Association 115, doi:10.1080/01621459.2019.1660170.",
    ),
    "skat": Reference(
        "Wu et al. 2011",
        "Wu MC, Lee S, Cai T, Li Y, Boehnke M, Lin X (2011). Rare-variant association testing for sequencing "
        "data with the sequence kernel association test. American Journal of Human Genetics 89:82–93.",
    ),
    "splitting": Reference(
        "Au and Beck 2001",
        "Au S-K, Beck JL (2001). Estimation of small failure probabilities in high dimensions by subset "
        "simulation. Probabilistic Engineering Mechanics 16:263–277.",
    ),
    "saddlepoint": Reference(
        "Dey et al. 2017",
        "Dey R, Schmidt EM, Abecasis GR, Lee S (2017). A fast and accurate algorithm to test for binary "
        "phenotypes and its application to PheWAS. American Journal of Human Genetics 101:37–49.",
    ),
    "hwe": Reference(
        "Wigginton et al. 2005",
        "Wigginton JE, Cutler DJ, Abecasis GR (2005). A note on exact tests of Hardy-Weinberg equilibrium. "
        "American Journal of Human Genetics 76:887–893.",
    ),
    "king": Reference(
        "Manichaikul et al. 2010",
        "Manichaikul A, Mychaleckyj JC, Rich SS, Daly K, Sale M, Chen WM (2010). Robust relationship "
        "inference in genome-wide association studies. Bioinformatics 26:2867–2873.",
    ),
    "pca": Reference(
        "Price et al. 2006",
        "Price AL, Patterson NJ, Plenge RM, Weinblatt ME, Shadick NA, Reich D (2006). Principal components "
        "analysis corrects for stratification in genome-wide association studies. Nature Genetics 38:904–909.",
    ),
    "fdr": Reference(
        "Benjamini and Hochberg 1995",
        "Benjamini Y, Hochberg Y (1995). Controlling the false discovery rate: a practical and powerful "
        "approach to multiple testing. Journal of the Royal Statistical Society B 57:289–300.",
    ),
    "snakemake": Reference(
        "Mölder et al. 2021",
        "Mölder F, Jablonski KP, Letcher B, et al. (2021). Sustainable data analysis with Snakemake. "
        "F1000Research 10:33.",
    ),
}


def cite(key: str) -> str:
    """The citation of a work, in brackets."""
    return f"({REFERENCES[key].short})"


def cited_in(text: str) -> list[str]:
    """The entries of the works that `text` cites, in alphabetical order."""
    return sorted(work.full for work in REFERENCES.values() if work.short in text)
