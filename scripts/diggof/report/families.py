"""What the report says of a mixed model, and of polygenic predictions."""

from collections.abc import Iterator, Mapping
from typing import Any

from diggof.report.references import cite
from diggof.report.run import Run
from diggof.wording import counted


def variance_text(facts: Mapping[str, Any]) -> str | None:
    """A trait's variance component in a few words, from its entry in run.json; None without a mixed model."""
    if not (fit := facts.get("mixed_model")):
        return None
    if fit["heritability"] is not None:
        return f"{fit['heritability']:.0%} of the trait's variance (standard error {fit['heritability_se']:.0%})"
    if fit["genetic_variance_se"] is not None:
        return f"{fit['genetic_variance']:.2f} in squared log odds (standard error {fit['genetic_variance_se']:.2f})"
    return "taken as 0, for want of relatives"


def family_sentences(run: Run) -> Iterator[str]:
    """For the methods paragraph, after the null models."""
    if run.config.polygenic_predictions:
        yield (
            f"Polygenic predictions from the other chromosomes, made by regenie {cite('regenie')}, were an offset "
            f"in the model of each {run.unit} that lay on one chromosome."
        )
    if not (fit := run.traits[0].facts.get("mixed_model")):
        return
    if fit["grm"] == "dense":
        matrix = f"a dense genetic relationship matrix from {counted(fit['n_variants'], 'common autosomal variant')}"
    else:
        matrix = f"a sparse relationship matrix, which held twice the kinship of {counted(fit['n_pairs'], 'pair')}"
    yield f"Each person had a random effect, with covariance proportional to {matrix}."
    binary = any(trait.facts["kind"] == "binary" for trait in run.traits)
    quasi = f", after penalized quasi-likelihood for a binary trait {cite('gmmat')}" if binary else ""
    yield f"Its variance was estimated by restricted maximum likelihood{quasi}."
    for trait in run.traits:
        share = trait.facts["mixed_model"]["family_share"] if fit["grm"] == "dense" else 0
        mixed = f", with the matrix given a weight of {1 - share:g} and the kinship of close relatives {share:g}"
        yield f"For {trait.results.trait}, it was {variance_text(trait.facts)}{mixed if share else ''}."
    if fit["leaves_chromosome_out"]:
        yield (
            f"To test a {run.unit} on one autosome, that chromosome was left out of the matrix and the variance was "
            "estimated again."
        )
