"""The names that a run writes, for `diggof check`, which parses no workflow. A test compares them with the rules."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

_BOTH_ROUTES = """
    run.json report.html qc/samples.tsv qc/variants.tsv.gz qc/relatives.tsv
    {trait}/genes.tsv {trait}/variants.tsv.gz {trait}/variants.tsv.gz.tbi {trait}/members.tsv.gz
    {trait}/qq.png {trait}/qq.pdf {trait}/manhattan.png {trait}/manhattan.pdf
    work/checked.json work/checksums/{kind}.json work/genotypes/{part}.npz work/genotypes/{part}.calls
    work/notes/import_{part}.json work/qc.npz work/notes/qc.json work/traits/{trait}/model.npz
    work/traits/{trait}/summary.json work/traits/{trait}/scores/{batch}.npz work/traits/{trait}/ld/{batch}.bin
    work/traits/{trait}/pvalues/{batch}.npz work/traits/{trait}/details.npz work/traits/{trait}/gather.json
    logs/check_inputs.log logs/import_genotypes/{part}.log logs/run_qc.log logs/hash_inputs/{kind}.log
    logs/estimate_ld/{trait}/{batch}.log logs/compute_pvalues/{trait}/{batch}.log logs/gather_results/{trait}.log
    logs/plot_qq/{trait}.log logs/plot_manhattan/{trait}.log logs/record_run.log logs/write_report.log
"""
_GENOTYPES = """
    qc/pcs.tsv {trait}/missingness.tsv {trait}/model.tsv {trait}/samples.tsv
    work/pcs.npz work/notes/pcs.json work/groups.npz work/groups.json
    work/traits/{trait}/missingness.json work/traits/{trait}/model.json
    logs/compute_pcs.log logs/compare_missingness/{trait}.log logs/fit_null/{trait}.log
    logs/compute_scores/{trait}/{batch}.log logs/group_variants.log
"""
_SUMSTATS = """
    {trait}/matching.tsv.gz work/traits/{trait}/matched.npz work/traits/{trait}/matching.json
    work/traits/{trait}/groups.npz work/traits/{trait}/groups.json
    logs/match_sumstats/{trait}.log logs/describe_panel/{trait}.log logs/take_scores/{trait}/{batch}.log
    logs/group_variants/{trait}.log
"""
# The report draws these. Their names follow the results, so no rule can declare them.
FIGURES = [f"figures/{stem}.{kind}" for stem in ("pcs", "{trait}.{rank}.{gene}") for kind in ("png", "pdf")]
_WILDCARD = re.compile(r"\{(\w+)[^}]*\}")
_VALUES = {"kind": "genotypes|tables", "gene": r"[\w.-]+", "rank": r"\d\d"}  # the others are numbers


def declared(*, from_sumstats: bool) -> list[str]:
    """The outputs and logs of an analysis's rules."""
    return (_BOTH_ROUTES + (_SUMSTATS if from_sumstats else _GENOTYPES)).split()


def existing(output: Path, patterns: Iterable[str], traits: Iterable[str]) -> Iterator[str]:
    """The names under `output` that fit a pattern, and anything but a folder where a pattern needs one."""
    patterns = [_WILDCARD.sub(r"{\1}", pattern) for pattern in patterns]  # Snakemake adds constraints to them
    for pattern in sorted({each.replace("{trait}", trait) for trait in traits or [""] for each in patterns}):
        parts = _WILDCARD.split(pattern)
        fits = "".join(f"(?:{_VALUES.get(p, '[0-9]+')})" if i % 2 else re.escape(p) for i, p in enumerate(parts))
        # The last part is listed by its folder, since a glob of a plain name passes over a broken link.
        for folder in [output] if "/" not in pattern else output.glob(_WILDCARD.sub("*", pattern.rpartition("/")[0])):
            names = (path.relative_to(output).as_posix() for path in folder.glob("*"))
            yield from (name for name in names if re.fullmatch(fits, name))
        for parent in Path(pattern).parents[:-1]:
            if not (path := output / parent).is_dir() and (path.exists() or path.is_symlink()):
                yield parent.as_posix()
