"""Reads the inputs before any work is done, and logs what would be analysed."""

import logging

import numpy as np
import pandas as pd

from diggof.checks.covariates import check_covariates, require_distinct
from diggof.checks.doubts import warn_of_doubts
from diggof.checks.families import check_family_settings, check_grm_variants
from diggof.checks.skew import warn_if_uncorrected
from diggof.config.load import inverts_ld
from diggof.engine.pvalues.methods import caveat
from diggof.errors import InputError
from diggof.findings.pathway_files import read_pathways
from diggof.io.genotypes.people import align_people
from diggof.io.genotypes.readers import contig_lengths, read_people, scan_variants
from diggof.io.lists import listed_people, listed_variants
from diggof.io.samples.kinship import read_kinship
from diggof.io.samples.table import read_pcs, read_samples
from diggof.io.samples.traits import trait_columns
from diggof.model.people import complete_people, find_conditioned
from diggof.sets.groups import check_group_files, group_variants
from diggof.settings import Config
from diggof.status import Status
from diggof.store.genotypes import join_variants
from diggof.sumstats.checks import check_sumstats

log = logging.getLogger(__name__)


def check_quickly(config: Config) -> None:
    """Everything that needs no pass over a genotype file or a GWAS, which a run makes once, later."""
    sources = config.sources
    people, _ = align_people([(source, read_people(source, config.bgen_samples)) for source in sources])
    log.info(f"The genotypes hold {len(people):,} people, in {len(sources)} file(s).")
    for key in ("keep_samples", "exclude_samples"):
        if getattr(config.qc, key):
            listed_people(getattr(config.qc, key), people)
    if config.qc.relatives_file:
        read_kinship(config.qc.relatives_file, people, config.qc.kinship)
    if config.sumstats:
        check_sumstats(config, None)
    else:
        _check_samples(config, people)
    check_group_files(config)
    if config.pathways:
        read_pathways(config.pathways, config.genes, config.sets)
    warn_of_choices(config)
    warn_of_doubts(config)


def check_fully(config: Config) -> None:
    """That, and the variants, their matching and their genes."""
    check_quickly(config)
    sources = config.sources
    variants = join_variants([scan_variants(source, config.calls, config.build) for source in sources])
    log.info(f"They hold {len(variants):,} variants, {(variants['status'] == Status.OK).sum():,} usable before QC.")
    for key in ("keep_variants", "exclude_variants"):
        if getattr(config.qc, key):
            listed_variants(getattr(config.qc, key), variants)
    check_grm_variants(config, variants)
    find_conditioned(config.condition_on, variants)
    if config.sumstats:
        variants = check_sumstats(config, variants)
    contigs = {name: length for source in sources for name, length in contig_lengths(source).items()}
    sizes = group_variants(variants, config, contigs).table["n_variants"]
    log.info(
        f"{np.count_nonzero(sizes):,} of {len(sizes):,} genes or sets hold variants: a median of "
        f"{sizes[sizes > 0].median():g}, and at most {sizes.max():,}."
    )


def warn_of_choices(config: Config) -> None:
    """Say once how far the settings that trade accuracy away can mislead."""
    for text in filter(None, map(caveat, config.methods)):
        log.warning(text)
    if setting := inverts_ld(config):
        log.warning(
            f"{setting} inverts LD, so it rests on the few people who tell similar variants apart, and the run "
            "gets no saddlepoint correction. Under strong LD or with few cases, p-values can be too small."
        )
    if config.traits and not config.rare.collapse_mac and config.qc.min_maf < 0.01:
        log.warning(
            "Rare variants are not collapsed. Where a gene has them, its p-values can be far too small, "
            "digGOF's by a hundredfold or more."
        )


def _check_samples(config: Config, people: pd.DataFrame) -> None:
    sex_column = config.qc.sex_column
    columns = [*trait_columns(config.traits), *config.covariates, *filter(None, [sex_column])]
    table = read_samples(config.samples, people, id_column=config.id_column, columns=columns)
    require_distinct(config, table)
    table.sex(sex_column)
    covariates = table.covariates(config.covariates, config.categorical)
    if config.pcs_file and config.pcs:
        read_pcs(config.pcs_file, people, config.pcs)
    check_family_settings(config, people, int(table.found.sum()))
    status = pd.Series(np.where(table.found, Status.OK, Status.NOT_IN_TABLE))
    for name, settings in config.traits.items():
        trait = table.trait(name, settings)
        if settings.transform != "none" and trait.kind != "continuous":
            raise InputError(f'trait "{name}" is {trait.kind}. Only a continuous trait takes a transform.')
        own = complete_people(name, trait, covariates, status)
        check_covariates(name, covariates, own)
        y = trait.values[(own == Status.OK).to_numpy()]
        warn_if_uncorrected(config, name, trait.kind, y)
        cases = f" ({y.sum():,.0f} cases, {len(y) - y.sum():,.0f} controls)" if trait.kind == "binary" else ""
        cases = f" ({y.sum():,.0f} events)" if trait.kind == "survival" else cases
        terms = ", ".join([*covariates.columns, f"{config.pcs} PCs"])
        log.info(f'Trait "{name}" is {trait.kind}, for {len(y):,} people before QC{cases}, adjusted for {terms}.')
