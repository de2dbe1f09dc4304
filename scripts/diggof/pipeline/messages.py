"""What a run says last: its top genes, or its error and how to resume. Standard library only."""

import json
import math
import shlex
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from diggof.names import lead_test
from diggof.pipeline.step import ERROR_PREFIX


def summary(output: Path) -> str:
    """The warnings and top genes of a finished run, and where its results are."""
    run = json.loads((output / "run.json").read_bytes())
    lines = ["", *(wrap(f"warning: {warning}") for warning in run["warnings"])]
    current = {trait["folder"] for trait in run["traits"].values()}
    for folder in sorted({path.parent.name for path in output.glob("*/genes.tsv")} - current):
        lines.append(wrap(f"warning: {_short(output / folder)} is left from a run with other settings."))
    for name, trait in run["traits"].items():
        lines += _trait_lines(name + " (simulated data)" * run["config"]["simulated"], trait)
        lines += ["", f"  All genes: {_short(output / trait['folder'] / 'genes.tsv')}"]
    lines += ["", f"Results are in {_short(output)}. Open {_short(output / 'report.html')} first."]
    return "\n".join(lines).replace("\n\n\n", "\n\n")


def resume_command(config: str | Path, flags: Sequence[str] = ()) -> str:
    return shlex.join(["diggof", "run", str(config), *flags])


def failure(output: Path, command: str, since: float) -> str:
    """How to resume with `command`, then the first error that a step logged after the time `since`."""
    logs = sorted((path.stat().st_mtime, path) for path in (output / "logs").rglob("*.log"))
    for changed, path in logs:
        _, found, error = ("\n" + path.read_text(errors="replace")).rpartition("\n" + ERROR_PREFIX)
        if found and changed >= since - 1:  # file times can be coarser than the clock
            resume = f"Finished steps are kept. Once this is fixed, resume with: {command}"
            return f"\n{resume}\n{ERROR_PREFIX}{error.rstrip()}"
    if any((output / ".snakemake" / "locks").glob("*")):
        return (
            f"\n{ERROR_PREFIX}{_short(output)} is locked by a run that was killed or is still going. "
            f"If none is going, run `{command} --unlock`, then resume with `{command}`."
        )
    return f"\n{ERROR_PREFIX}the run stopped early. Finished steps are kept; resume with `{command}`."


def wrap(text: str) -> str:
    return textwrap.fill(text, 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def _trait_lines(title: str, trait: Mapping[str, Any]) -> list[str]:
    lines = [
        "",
        f"{_printable(title)}: {trait['n_significant']:,} of {trait['n_tested']:,} tested genes are "
        f"significant (* is p < {trait['threshold']:.2g})",
    ]
    names = [_printable(gene["gene"]) for gene in trait["top"]]
    width = max(map(len, ["gene", *names]))
    if names:
        lines += ["", f"  {'gene':<{width}}  chrom  markers  p_{lead_test(trait['tests'])}"]
    for name, gene in zip(names, trait["top"], strict=True):
        star = " *" * (gene["mlog10p"] > -math.log10(trait["threshold"]))
        lines.append(f"  {name:<{width}}  {gene['chrom']:>5}  {gene['n_tested']:>7}  {_p(gene['mlog10p'])}{star}")
    return lines


def _p(mlog10p: float) -> str:
    """The p-value as text, also below the range of floats."""
    shift = max(0, math.floor(mlog10p) - 100)
    mantissa, _, exponent = f"{10 ** (shift - mlog10p):.1e}".partition("e")
    return f"{mantissa}e{int(exponent) - shift:+03d}"


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
