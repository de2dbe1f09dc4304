"""Guards on how a GWAS table and the panel overlap: the same build, and enough variants in common."""

import logging

import pandas as pd

from diggof.arrays import Bools
from diggof.errors import InputError
from diggof.genome.builds import LENGTHS
from diggof.sumstats.alleles import UNKNOWN
from diggof.sumstats.locate import is_placed, position_keys

log = logging.getLogger(__name__)

BUILD_ADVICE = "Use a panel of the table's build, or set `matching: {by: id}` to take positions from the panel."
_IDS_SAMPLED = 100_000
_FEWEST_SHARED_IDS = 5
_MOVED_SHARE = 0.2
_WINDOW_BITS = 17  # windows of 131 kb
_WARNING_SHARE = 0.5


def check_build(study: pd.DataFrame, declared: str | None, build: str | None, file: str) -> None:
    """Stop if the table's metadata or positions contradict the `build` of the config."""
    if build is None:
        return
    if declared not in (None, build):
        raise InputError(f"{file} is on {declared} by its metadata, but `build` is {build}. {BUILD_ADVICE}")
    for chrom, last in study.groupby("chrom", observed=True)["pos"].max().items():
        if last > LENGTHS[build].get(chrom, last):
            raise InputError(
                f"{file} is not on build {build}: position {last:,} is past the end of chromosome {chrom}. "
                + BUILD_ADVICE
            )


def check_shared_ids(study: pd.DataFrame, panel: pd.DataFrame, file: str) -> None:
    """Stop if the rs numbers that both sides hold are at different positions."""
    sample = study.iloc[:: max(1, len(study) // _IDS_SAMPLED)]
    sample = sample.loc[is_placed(sample) & sample["id"].str.startswith("rs"), ["id", "pos"]]
    known = panel.loc[panel["id"].isin(sample["id"]) & is_placed(panel), ["id", "pos"]]
    both = sample.drop_duplicates("id").merge(known.drop_duplicates("id"), on="id", suffixes=("", "_panel"))
    moved = both[both["pos"] != both["pos_panel"]]
    if len(moved) < _FEWEST_SHARED_IDS or len(moved) < _MOVED_SHARE * len(both):
        return
    example = moved.iloc[0]
    if (moved["pos_panel"] - moved["pos"] == 1).mean() > 0.9:
        cause, advice = "seems to count positions from 0", "Add 1 to them, or set `matching: {by: id}`."
    else:
        cause, advice = "and the panel are on different genome builds", BUILD_ADVICE
    raise InputError(
        f"{file} {cause}: {len(moved):,} of {len(both):,} shared IDs have another position in the panel, "
        f"such as {example['id']} at {example['pos']:,} against {example['pos_panel']:,}. {advice}"
    )


def check_share(
    study: pd.DataFrame,
    panel: pd.DataFrame,
    wanted: Bools,
    matched: int,
    *,
    by_position: bool,
    min_share: float,
    file: str,
) -> None:
    """Stop if too few of the `wanted` rows match, out of as many as could."""
    total = int(wanted.sum())
    possible = _could_match(study, panel, wanted) if by_position else min(total, len(panel))
    if not matched or matched < min_share * possible:
        scope = f"the {possible:,} that the panel could hold" if possible else f"its {total:,}"
        raise InputError(
            f"Too few variants of {file} match the panel: {matched:,} of {scope}. The table has "
            f"{_example(study, int(wanted.argmax()))} and the panel has {_example(panel, 0)}. Check that "
            "they cover the same regions, on the same genome build or with the same IDs"
            + (", or lower `matching.min_share`." if matched else ".")
        )
    text = f"The panel holds {matched:,} of the {total:,} variants in {file} ({matched / total:.1%})."
    if matched < _WARNING_SHARE * total:
        log.warning(f"{text} The rest are not tested: see share_matched for each gene.")
    else:
        log.info(text)


def _could_match(study: pd.DataFrame, panel: pd.DataFrame, wanted: Bools) -> int:
    """In each window the sparser side sets the limit, so either may be an array or a few regions."""
    chromosomes = panel["chrom"].cat.categories
    counts = [
        pd.Series(keys[keys >= 0] >> _WINDOW_BITS).value_counts()
        for keys in (position_keys(study, chromosomes)[wanted], position_keys(panel, chromosomes))
    ]
    return int(pd.concat(counts, axis=1, join="inner").min(axis=1).sum())


def _example(variants: pd.DataFrame, row: int) -> str:
    variant = variants.iloc[row]
    place = f"{variant['chrom']}:{variant['pos']}" if variant["pos"] else ""
    name = "" if variant["id"] == UNKNOWN else variant["id"]
    return " ".join(filter(None, (name, place, f"{variant['effect_allele']}/{variant['other_allele']}")))
