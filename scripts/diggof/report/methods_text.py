"""The methods text of a run. Each sentence appears only if the run did what it says."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from diggof.config.load import uses_saddlepoint
from diggof.engine.pvalues.methods import caveat
from diggof.engine.registry import CUSTOM, PHI, TESTS, Entry
from diggof.engine.spec import parse_test
from diggof.report.families import family_sentences
from diggof.report.figures.style import label
from diggof.report.funnel import Funnel
from diggof.report.references import cite
from diggof.report.run import Run, Trait
from diggof.settings import Config
from diggof.trait_types import TRAIT_TYPES
from diggof.wording import counted, listed, share_text

_SIMULATION = (
    f"by simulation from the scores' multivariate normal null, with importance sampling and "
    f"multilevel splitting {cite('splitting')} for the far tail"
)
_METHODS = {
    "auto": f"exactly where the correlation allowed it and otherwise {_SIMULATION}",
    "simulation": _SIMULATION,
    "exact": "exactly for equally correlated scores",
    "independent": "as if the scores were independent",
    "wam": "by the weighted average approximation",
    "loess": "by the local regression approximation",
    "ecc": f"by the effective correlation approximation {cite('ecc')}",
    "moments": f"by the extended beta-binomial approximation {cite('moments')}",
}


def methods_text(run: Run) -> list[str]:
    """Two paragraphs: the data and their scores, then the tests."""
    return [" ".join(_data_sentences(run)), " ".join(_test_sentences(run))]


def model_name(trait: Trait) -> str:
    """Such as "logistic regression"."""
    return f"{TRAIT_TYPES[trait.facts['kind']].model} {'mixed model' if 'mixed_model' in trait.facts else 'regression'}"


def sample_text(trait: Trait) -> str:
    """Who was analysed."""
    facts = trait.facts
    if facts["kind"] == "sumstats":
        return f"summary statistics, with LD from {counted(facts['n_people'], 'person', 'people')}"
    if facts["kind"] == "binary":
        return f"{counted(facts['n_cases'], 'case')} and {counted(facts['n_controls'], 'control')}"
    events = f", with {counted(facts['n_events'], 'event')}" if facts["kind"] == "survival" else ""
    return counted(facts["n_people"], "person", "people") + events


def _data_sentences(run: Run) -> Iterator[str]:
    config = run.config
    if config.simulated:
        yield "This analysis is of simulated data."
    yield from _qc_sentences(run)
    if run.from_sumstats:
        for trait in run.traits:
            if trait.matching:
                yield (
                    f"For {trait.results.trait}, {trait.matching.kept:,} of "
                    f"{counted(trait.matching.total, 'variant')} in the summary statistics were matched to "
                    "the panel and kept."
                )
        yield "Z-scores came from the summary statistics, and their correlations from the panel."
    else:
        if run.n_pcs and not config.pcs_file:
            whose = " of unrelated people, and any relatives were projected onto them" * config.mixed_model
            yield f"Principal components {cite('pca')} were computed from the genotypes{whose}."
        yield from (_model_sentence(run, trait) for trait in run.traits)
        yield from family_sentences(run)
        yield "The null model gave each variant's score statistic, and the correlations between the scores."
        if any((trait.results.ranked["chrom"] == "X").any() for trait in run.traits):
            yield "For chromosome X outside the pseudo-autosomal regions, it also held sex."
        if uses_saddlepoint(config) and any(trait.facts["kind"] == "binary" for trait in run.traits):
            yield (
                "For a binary trait, scores beyond ±2 were corrected by the saddlepoint approximation "
                f"{cite('saddlepoint')}."
            )
        if uses_saddlepoint(config) and any(trait.facts["kind"] != "binary" for trait in run.traits):
            yield (
                "For a trait that is not binary, scores that may be far from normal were referred to the residuals' "
                f"own distribution by the saddlepoint approximation {cite('residual_saddlepoint')}."
            )
    yield _grouping_sentence(config)
    if any(trait.members["collapsed"] for trait in run.traits):
        yield (
            f"Within each {run.unit}, variants of minor allele count {config.rare.collapse_mac:g} "
            "or less were collapsed into one marker."
        )
    if any(trait.members["thinned by LD"] for trait in run.traits):
        yield f"Any {run.unit} of more than {config.max_variants:,} markers was thinned by LD to that size."
    if config.fit != "marginal":
        change = "converted to those of a joint fit" if config.fit == "joint" else "decorrelated"
        yield f"The scores of each {run.unit} were {change}, after removing any collinear variants."


def _qc_sentences(run: Run) -> Iterator[str]:
    qc, limits = run.config.qc, []
    if qc.sample_missing < 1:
        limits.append(f"at most {100 * qc.sample_missing:g}% missing calls per person")
    if qc.variant_missing < 1:
        limits.append(f"at most {100 * qc.variant_missing:g}% missing calls per variant")
    if qc.min_maf > 0:
        limits.append(f"a minor allele frequency of at least {qc.min_maf:g}")
    if qc.hwe_p > 0:
        whose = " in controls" if [trait.facts["kind"] for trait in run.traits] == ["binary"] else ""
        least = share_text(qc.hwe_p)
        limits.append(f"an exact Hardy–Weinberg p-value {cite('hwe')} of at least {least}{whose}")
    stage = "Quality control of the LD panel" if run.from_sumstats else "Quality control"
    if limits:
        yield f"{stage} required {listed(limits)}."
    people, variants = _kept(run.people, "person", "people"), _kept(run.variants, "variant", "variants")
    yield f"{'It' if limits else stage} kept {people} and {variants}."
    if any("relat" in reason for reason in [*run.people.removed, *run.people.flagged]):
        fate = "one of each pair was removed" if qc.relatives == "remove" else "they were kept"
        source = " in a supplied table" if qc.relatives_file else ""
        yield f"Relatives were found by a KING kinship {cite('king')} above {qc.kinship:g}{source}, and {fate}."


def _kept(funnel: Funnel, one: str, many: str) -> str:
    if not funnel.removed:
        return f"all {counted(funnel.kept, one, many)}"
    reasons = "; ".join(f"{why}, {n:,}" for why, n in funnel.removed.items())
    return f"{funnel.kept:,} of {counted(funnel.total, one, many)} (removed: {reasons})"


def _model_sentence(run: Run, trait: Trait) -> str:
    config, name = run.config, trait.results.trait
    terms = list(config.covariates)
    if run.n_pcs:
        terms.append(counted(run.n_pcs, ("supplied " if config.pcs_file else "") + "principal component"))
    terms += [f"the genotype of {variant}" for variant in trait.facts.get("conditioned_on", ())]
    if config.traits[name].transform == "rank_normal":
        name += ", after a rank-based inverse normal transformation,"
    details = {"count": " with estimated dispersion", "survival": " with Breslow's handling of ties"}
    detail = details.get(trait.facts["kind"], "")
    return (
        f"The null model for {name} was a {model_name(trait)}{detail} on "
        f"{listed(terms) if terms else 'an intercept alone'}, in {sample_text(trait)}."
    )


def _grouping_sentence(config: Config) -> str:
    up, down = config.window_kb
    parts = []
    if config.sets:
        parts.append(f"into the sets of {Path(config.sets).name}")
    if config.genes:
        build = f" ({config.build})" if config.build else ""
        window = f", extended by {up:g} kb upstream and {down:g} kb downstream" if up or down else ""
        parts.append(f"by the gene positions in {Path(config.genes).name}{build}{window}")
    masks = [
        *config.masks,
        *([f"those of {Path(config.mask_file).name}"] if config.mask_file else []),
    ]
    return f"Variants were grouped {' '.join(parts)}{f', under the masks {listed(masks)}' if masks else ''}."


def _test_sentences(run: Run) -> Iterator[str]:
    config, versions, results = run.config, run.record["versions"], run.traits[0].results
    tests = [_test_phrase(name, test) for name, test in zip(results.tests, config.tests, strict=True)]
    sides = "one-sided" if config.sided == 1 else "two-sided"
    yield (
        f"Association was tested with diggof {versions['diggof']}, which implements generalized "
        f"goodness-of-fit tests for correlated data {cite('ggof')}, by applying {listed(tests)} to the "
        f"{sides} variant statistics of each {run.unit}."
    )
    entries = [parse_test(test).entry for test in config.tests]
    if any(entry.weighted for entry in entries):
        yield _weights_sentence(run, [entry.label for entry in entries if entry.weighted and not entry.parts])
    if any(entry.needs_burden for entry in entries) and uses_saddlepoint(config) and not run.from_sumstats:
        yield "Where scores had a saddlepoint correction, the burden score had one of its own."
    if any(entry.uses_method for entry in entries):
        yield from _method_sentences(run, "P-values" if all(e.ranked for e in entries) else "Goodness-of-fit p-values")
    if len(results.tests) > 1:
        yield f"Significance was judged by {label(results.lead)}."
    for trait in run.traits:
        if trait.results.n_tested:
            yield (
                f"For {trait.results.trait}, {counted(trait.results.n_tested, run.unit)} could be tested, "
                f"which gives a Bonferroni threshold of {share_text(trait.results.threshold)} at a "
                f"family-wise error rate of {config.alpha:g}."
            )
        if (combined := trait.facts.get("combined")) and combined["n_tested"]:
            yield (
                f"That counts each mask. The masks of each {run.unit} were also joined by the Cauchy combination "
                f"{cite('cauchy')}, with a threshold of {share_text(combined['threshold'])} for "
                f"{counted(combined['n_tested'], run.unit)}."
            )
    yield from _findings_sentences(run)
    yield f"Q-values control the false discovery rate {cite('fdr')}."
    snakemake = f"Snakemake {versions.get('snakemake', '')}".strip()
    yield f"The workflow ran under {snakemake} {cite('snakemake')} and Python {versions['python']}."


def _findings_sentences(run: Run) -> Iterator[str]:
    if any(len(trait.loci.table) for trait in run.traits):
        yield f"Significant {run.unit}s were joined into loci where their top variants lay within 1 Mb."
    if any(trait.loci.genes["p_conditional"].count() for trait in run.traits):
        how = "conditioned on it through the panel's LD" if run.from_sumstats else "adjusted for its genotype"
        yield f"Each locus's strongest variant was taken as its lead, and the {run.unit}s were tested again, {how}."
    if run.config.pathways:
        yield (
            f"The pathways of {listed(Path(path).name for path in run.config.pathways)} were tested for competitive "
            f"enrichment {cite('magma')}: the normal scores of the genes' ranks were regressed on membership, gene "
            "size and LD by generalized least squares, with the influence of any one locus bounded."
        )


def _weights_sentence(run: Run, labels: list[str]) -> str:
    weights, tests = run.config.weights, listed(dict.fromkeys(labels)) if labels else "the burden test and SKAT"
    if not weights:
        return f"In {tests}, the standardized scores had equal weights."
    if weights.beta == (1, 1):
        return f"In {tests}, every minor allele had the same weight."
    source = f"its value of {weights.column}" if weights.column else "the weight in the set or annotation file"
    if weights.beta:
        source = "the Beta({:g}, {:g}) density of its frequency".format(*weights.beta)
    collapsed = any(trait.members["collapsed"] for trait in run.traits)
    pooled = ", and a collapsed marker by the mean weight of its alleles" * collapsed
    return f"In {tests}, each minor allele was weighted by {source}{pooled}."


def _method_sentences(run: Run, subject: str) -> Iterator[str]:
    config, methods = run.config, run.traits[0].results.methods
    main, *others = (_METHODS.get(method, f"by the method {method}") for method in methods)
    yield f"{subject} were computed {main}."
    if methods[0] in ("auto", "simulation"):
        precision = f"{config.precision:g} (seed {config.seed})"
        yield f"Simulation aimed at a relative standard error of {precision} for p-values down to 10⁻⁸."
    if others:
        yield f"For comparison, they were also computed {listed(others)}."
    if warning := caveat(methods[0]):
        yield "The method " + warning.replace("`", "")


def _cited(phrase: str, entry: Entry) -> str:
    return f"{phrase} ({entry.citation.short})" if entry.citation else phrase


def _test_phrase(name: str, test: Any) -> str:
    """A test in words, with any settings that differ from its usual ones."""
    if not isinstance(test, dict):
        entry = TESTS.get(str(test).lower())
        return _cited(entry.phrase, entry) if entry else _cited(f"{PHI.phrase} with s = {test}", PHI)
    given = test.get("test", test.get("s", name))
    if given == "phi":
        given = test["s"]
    base = CUSTOM.phrase if "f" in test else _test_phrase(name, given)
    settings = [f"{key} = {value}" for key, value in test.items() if key not in ("name", "test", "f")]
    return f"{base} [{name}: {', '.join(settings)}]" if settings or "f" in test else base
