"""The works that a methods paragraph may cite."""

from diggof.engine.citations import BARNETT, LIU, Reference
from diggof.engine.registry import TESTS

REFERENCES = {
    "cauchy": LIU,
    "moments": BARNETT,
    "ggof": Reference(
        "Zhang and Wu 2018",
        "Zhang H, Wu Z (2018). Generalized goodness-of-fit tests for correlated data. arXiv:1806.03668.",
    ),
    "ecc": Reference(
        "Zhang and Wu 2022",
        "Zhang H, Wu Z (2022). The general goodness-of-fit tests for correlated data. "
        "Computational Statistics & Data Analysis 167:107379.",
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
    "residual_saddlepoint": Reference(
        "Bi et al. 2020",
        "Bi W, Fritsche LG, Mukherjee B, Kim S, Lee S (2020). A fast and accurate method for genome-wide "
        "time-to-event data analysis and its application to UK Biobank. American Journal of Human Genetics "
        "107:222–233.",
    ),
    "magma": Reference(
        "de Leeuw et al. 2015",
        "de Leeuw CA, Mooij JM, Heskes T, Posthuma D (2015). MAGMA: generalized gene-set analysis of GWAS data. "
        "PLoS Computational Biology 11:e1004219.",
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
    "gmmat": Reference(
        "Chen et al. 2016",
        "Chen H, Wang C, Conomos MP, et al. (2016). Control for population structure and relatedness for binary "
        "traits in genetic association studies via logistic mixed models. American Journal of Human Genetics "
        "98:653–666.",
    ),
    "regenie": Reference(
        "Mbatchou et al. 2021",
        "Mbatchou J, Barnard L, Backman J, et al. (2021). Computationally efficient whole-genome regression for "
        "quantitative and binary traits. Nature Genetics 53:1097–1103.",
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
    works = [*REFERENCES.values(), *(entry.citation for entry in TESTS.values() if entry.citation)]
    return sorted({work.full for work in works if work.short in text})
