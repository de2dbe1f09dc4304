"""What a run says last: its top genes, or its error and how to resume. Standard library only."""

import errno
import json
import math
import re
import shlex
import shutil
import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from diggof.names import lead_test
from diggof.pipeline.outputs import TRANSCRIPT
from diggof.pipeline.step import ERROR_PREFIX
from diggof.wording import a_few

_LEAST_FREE_BYTES = 1 << 16
_SHOWN_TRAITS, _SHOWN_LEFTOVERS, _SHOWN_ERROR_LINES = 20, 5, 8
_OF_A_TRAIT = re.compile(r'Trait (".*?")(.*)', re.DOTALL)


def summary(output: Path, warned: Collection[str] = (), leftovers: Sequence[str] = ()) -> str:
    """The findings of a finished run, any warnings beyond those already `warned` of, and where its results are."""
    run = json.loads((output / "run.json").read_bytes())
    traits = list(run["traits"].items())
    urgent = run.get("urgent", [])  # these come last, even if they were shown as the run went
    lines = ["", *warning_lines(text for text in run["warnings"] if text not in [*warned, *urgent])]
    lines += _leftover_lines(output, {trait["folder"] for _, trait in traits}, leftovers)
    n_genes = 10 if len(traits) == 1 else 5 if len(traits) <= 3 else 0
    if len(traits) > _SHOWN_TRAITS:
        traits.sort(key=lambda item: -item[1]["n_significant"])
    lines.append("")
    for name, trait in traits[:_SHOWN_TRAITS]:
        lines.append(_headline(name + " (simulated data)" * run["config"]["simulated"], trait))
        if n_genes:
            where = _short(output / trait["folder"] / "genes.tsv")
            lines += [*_gene_lines(trait, n_genes), "", f"  All genes: {where}", ""]
        if combined := trait.get("combined"):
            lines += [
                f"  Over their masks, {combined['n_significant']:,} of {combined['n_tested']:,} genes are significant "
                f"(p < {combined['threshold']:.2g}): {_short(output / trait['folder'] / 'genes_combined.tsv')}",
                *[""] * bool(n_genes),
            ]
    if len(traits) > _SHOWN_TRAITS:
        lines.append(f"The report has the other {len(traits) - _SHOWN_TRAITS:,} traits, with no more findings each.")
    lines += ["", *warning_lines(urgent), ""]
    if count := len(alike_warnings(run["warnings"])):
        lines.append(f"Read the {count:,} warnings above." if count > 1 else "Read the warning above.")
    lines.append(f"Results are in {_short(output)}. Open {_short(output / 'report.html')} first.")
    return re.sub(r"(^|\n)\n+", r"\1\n", "\n".join(lines))


def alike_warnings(texts: Iterable[str]) -> list[list[str]]:
    """The warnings in lists of those that differ only in the trait that they open with."""
    lists: dict[str, list[str]] = {}
    for text in dict.fromkeys(texts):
        lists.setdefault(found[2] if (found := _OF_A_TRAIT.match(text)) else text, []).append(text)
    return list(lists.values())


def warning_lines(texts: Iterable[str]) -> list[str]:
    """Each warning for the screen, where what holds for many traits is said once."""
    lines = []
    for first, *others in alike_warnings(texts):
        traits = [found[1] for found in map(_OF_A_TRAIT.match, others) if found]
        lines.append(wrap(f"warning: {first}" + f" The same holds for {a_few(traits)}." * bool(traits)))
    return lines


def set_aside(output: Path, copy: Path) -> str:
    return f"warning: another config or version wrote to {output}. Its results are kept in {copy}."


def resume_command(config: str | Path, flags: Sequence[str] = ()) -> str:
    return shlex.join(["diggof", "run", str(config), *flags])


def failure(output: Path, command: str, since: float, account: str = "") -> str:
    """How to resume with `command`, then the first error that a step logged after the time `since`.

    If no step could say why, the `account` stands in.
    """
    logs = sorted((path.stat().st_mtime, path) for path in (output / "logs").rglob("*.log"))
    logs = [(changed, path) for changed, path in logs if path != output / TRANSCRIPT]
    resume = f"Finished steps are kept. Once this is fixed, resume with: {command}"
    for changed, path in logs:
        before, found, error = ("\n" + path.read_text(errors="replace")).rpartition("\n" + ERROR_PREFIX)
        if found and changed >= since - 1:  # file times can be coarser than the clock
            if "Traceback (most recent call last)" in before:
                resume = f"The traceback is in {_short(path)}.\n{resume}"
            return f"\n{resume}\n{ERROR_PREFIX}{error.rstrip()}"
    if _is_full(output, account):  # so that no step could log it
        return f"\n{resume}\n{ERROR_PREFIX}the disk that holds {_short(output)} is full. Free some space."
    if any((output / ".snakemake" / "locks").glob("*")):
        return (
            f"\n{ERROR_PREFIX}{_short(output)} is locked by a run that was killed or is still going. "
            f"If none is going, run `{command} --unlock`, then resume with `{command}`."
        )
    return f"\n{account}{ERROR_PREFIX}the run stopped early. {_how_to_resume(command)}"


def _is_full(output: Path, account: str) -> bool:
    said = any(f"[Errno {code}]" in account for code in (errno.ENOSPC, errno.EDQUOT))
    return said or (output.exists() and shutil.disk_usage(output).free < _LEAST_FREE_BYTES)


def unexplained(output: Path, error: str, rule: str) -> str:
    """What is known of a failure that no step logged: Snakemake's `error`, and the `rule` of the job."""
    lines = error.splitlines()[:_SHOWN_ERROR_LINES]
    if rule:
        advice = f"If it was killed for memory or time, add --set-resources {rule}:mem_mb=N {rule}:runtime=MINUTES."
        lines.append(wrap(f"A job of step {rule} ended without a message. {advice}"))
    return "\n".join([*lines, f"Snakemake's whole account is in {_short(output / TRANSCRIPT)}.", ""])


def interrupted(command: str) -> str:
    return f"Interrupted. {_how_to_resume(command)}"


def _how_to_resume(command: str) -> str:
    return f"Finished steps are kept; resume with `{command}`."


def wrap(text: str) -> str:
    return textwrap.fill(
        printable(text.replace("\n", " ")), 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _leftover_lines(output: Path, folders: Collection[str], leftovers: Sequence[str]) -> list[str]:
    others = {path.parent.name for path in output.glob("*/genes.tsv")} - set(folders)
    names = [*sorted(others), *(name for name in leftovers if name.partition("/")[0] not in others)]
    if not names:
        return []
    listed = ", ".join(str(_short(output / name)) for name in names[:_SHOWN_LEFTOVERS])
    more = f" and {len(names) - _SHOWN_LEFTOVERS:,} more" * (len(names) > _SHOWN_LEFTOVERS)
    return [wrap(f"warning: {listed}{more} {'are' if names[1:] else 'is'} left from a run with other settings.")]


def _headline(title: str, trait: Mapping[str, Any]) -> str:
    loci = trait.get("n_loci") if trait["n_significant"] else 0
    where = f", in {loci:,} {'locus' if loci == 1 else 'loci'}" if loci else ""
    line = (
        f"{printable(title)}: {trait['n_significant']:,} of {trait['n_tested']:,} tested genes are "
        f"significant{where} (* is p < {trait['threshold']:.2g})"
    )
    if "n_pathways" in trait:
        line += f"\n  {trait['n_significant_pathways']:,} of {trait['n_pathways']:,} pathways are significant"
    return line


def _gene_lines(trait: Mapping[str, Any], count: int) -> list[str]:
    lines, top = [], trait["top"][:count]
    names = [printable(gene["gene"]) for gene in top]
    width = max(map(len, ["gene", *names]))
    if names:
        lines += ["", f"  {'gene':<{width}}  chrom  markers  p_{lead_test(trait['tests'])}"]
    for name, gene in zip(names, top, strict=True):
        star = " *" * (gene["mlog10p"] > -math.log10(trait["threshold"]))
        lines.append(f"  {name:<{width}}  {gene['chrom']:>5}  {gene['n_tested']:>7}  {_p(gene['mlog10p'])}{star}")
    return lines


def _p(mlog10p: float) -> str:
    """The p-value as text, also below the range of floats."""
    shift = max(0, math.floor(mlog10p) - 100)
    mantissa, _, exponent = f"{10 ** (shift - mlog10p):.1e}".partition("e")
    return f"{mantissa}e{int(exponent) - shift:+03d}"


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
