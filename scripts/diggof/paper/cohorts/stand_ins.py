"""The stand-ins for the paper's two cohorts, as data. The rules import this: standard library only."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Population:
    """People of one origin."""

    name: str
    cases: int
    controls: int


@dataclass(frozen=True)
class Ancestry:
    """Populations that split from one ancestor and have grown since, and how densely variants are typed."""

    split: float  # generations ago
    growth: float  # per generation since the split
    recombination: float  # 4Nr between neighbouring variants, on average
    min_maf: float


@dataclass(frozen=True)
class StandIn:
    """A cohort to simulate. Its `name` is also the trait's, and that of its file in config/."""

    name: str
    suffix: str  # of the genotype file
    populations: tuple[Population, ...]
    ancestry: Ancestry
    n_variants: int
    n_genes: int
    size_skew: float  # standard deviation of the log of a gene's size
    spacing: int  # bases between the variants of a gene
    effect: float  # standard deviation over people of a planted gene's log odds
    n_chromosomes: int = 22

    @property
    def chromosomes(self) -> list[str]:
        return [str(number) for number in range(1, self.n_chromosomes + 1)]

    @property
    def files(self) -> dict[str, str]:
        """The names of its files: genotypes, samples, genes and, for PLINK, bim and fam."""
        endings = {"genotypes": self.suffix, "samples": "_samples.tsv", "genes": "_genes.bed"}
        if self.suffix == ".bed":
            endings |= {"bim": ".bim", "fam": ".fam"}
        return {key: f"simulated_{self.name}{ending}" for key, ending in endings.items()}


SAFEGUARDS = "safeguards"  # the folder, inside the results, of the run that is compared with the paper's

# Planted gene -> its number of variants, and how many of them are causal.
PLANTED = {
    "SIM_PLANTED_SPARSE_1": (12, 1),
    "SIM_PLANTED_SPARSE_2": (30, 2),
    "SIM_PLANTED_DENSE_1": (16, 5),
    "SIM_PLANTED_DENSE_2": (24, 8),
}

# The counts of cases, controls, variants, genes and countries are the paper's; the rest is our choice.
# The effects are far larger than real ones, so that the planted genes stand out in cohorts this small.
STAND_INS = {
    "crohn": StandIn(
        name="crohn",
        suffix=".bed",
        populations=(
            Population("SIM_A", 260, 220),
            Population("SIM_B", 190, 200),
            Population("SIM_C", 122, 153),
        ),
        # Fst is 0.004, and LD decays about as among the array SNPs of the bundled example.
        ancestry=Ancestry(split=80, growth=0, recombination=1.8, min_maf=0.05),
        n_variants=308_330,
        n_genes=15_857,
        size_skew=1.1,
        spacing=5000,
        effect=0.6,
    ),
    "als": StandIn(
        name="als",
        suffix=".vcf.gz",
        populations=(
            Population("SIM_A", 150, 42),
            Population("SIM_B", 105, 28),
            Population("SIM_C", 80, 27),
            Population("SIM_D", 55, 18),
            Population("SIM_E", 40, 14),
            Population("SIM_F", 27, 12),
        ),
        ancestry=Ancestry(split=150, growth=0.02, recombination=1, min_maf=0),
        n_variants=105_764,
        n_genes=17_088,
        size_skew=0.9,
        spacing=1000,
        effect=1.05,
    ),
}


def stand_in(name: str, *, quick: bool) -> StandIn:
    """The design called `name`. The quick one keeps every person, and one gene in a hundred."""
    full = STAND_INS[name]
    if not quick:
        return full
    return replace(full, n_variants=full.n_variants // 100, n_genes=full.n_genes // 100, n_chromosomes=2)
