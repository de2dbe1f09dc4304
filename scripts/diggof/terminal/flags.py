"""The flags that the `diggof` command hands on to Snakemake."""

import glob
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from diggof.config.schema import paths_in, schema
from diggof.errors import InputError
from diggof.paths import ROOT

# With one of these, Snakemake runs no analysis whose end is worth reporting.
NO_RUN_FLAGS = (
    *("-n", "--dry-run", "--dryrun", "--dry", "--unlock", "--report", "--reporter", "--lint", "--touch", "-t"),
    *("--dag", "--rulegraph", "--filegraph", "--d3dag", "--summary", "-S", "--detailed-summary", "-D"),
    *("--list", "--list-rules", "-l", "--list-target-rules", "--lt", "--list-changes", "--lc", "--list-conda-envs"),
    *("--list-input-changes", "--li", "--list-params-changes", "--lp", "--list-untracked", "--lu"),
    *("--delete-all-output", "--delete-temp-output", "--cleanup-metadata", "--cm", "--cleanup-shadow"),
    *("--conda-create-envs-only", "--conda-cleanup-envs", "--cleanup-containers", "--containerize", "--archive"),
    *("--print-compilation", "--generate-unit-tests", "--export-cwl", "--version", "-v"),
)
# With one of these, the user asks for Snakemake's own account of the run.
TALKING_FLAGS = ("--verbose", "-p", "--printshellcmds", "-q", "--quiet", "--debug", "--debug-dag", "--show-failed-logs")
_PATH_FLAGS = (
    *("--conda-prefix", "--conda-base-path", "--apptainer-prefix", "--singularity-prefix", "--shadow-prefix"),
    *("--report", "--report-stylesheet", "--report-metadata", "--report-html-path", "--report-html-stylesheet-path"),
    *("--archive", "--export-cwl", "--generate-unit-tests", "--runtime-profile", "--jobscript", "--js"),
    *("--local-storage-prefix", "--scheduler-solver-path", "--scheduler-ilp-solver-path"),
    *("--slurm-logdir", "--slurm-partition-config", "--slurm-efficiency-report-path"),
)
_CONFIG_FLAGS = ("--config", "-C")
_PROFILES = {"slurm": ROOT / "config" / "slurm"}


def has_flag(flags: Sequence[str], *names: str) -> bool:
    """Whether any of the options is given, as `--name`, `--name=value`, `-n` or `-nVALUE`."""
    return any(flag.partition("=")[0] in names or flag[:2] in names for flag in flags)


def anchored(flags: Sequence[str]) -> list[str]:
    """`flags`, with paths that start where the command was typed: Snakemake reads them after moving to the results."""
    words = []
    for option, position, word in _with_options(flags):
        if position == 1 and option == "--profile":
            word = str(_PROFILES.get(word, word))
        elif position == 1 and option in _PATH_FLAGS:
            word = from_here(word)
        elif position and option in _CONFIG_FLAGS:
            word = _anchored_setting(word)
        words.append(word)
    # Snakemake's default name is that of diggof's own report.
    if "--report" in words and [*words, "-"][after := words.index("--report") + 1].startswith("-"):
        words.insert(after, from_here("workflow.html"))
    return words


def from_here(path: str) -> str:
    """Snakemake expands a leading variable itself, on the machine that runs the job."""
    return path if path.startswith("$") else str(Path(path).expanduser().absolute())


def overrides(flags: Sequence[str]) -> dict[str, Any]:
    """The settings that follow `--config`."""
    entries = [word for option, at, word in _with_options(anchored(flags)) if at and option in _CONFIG_FLAGS]
    if not entries:
        return {}
    from snakemake.cli import parse_config

    try:
        return parse_config(entries)
    except ValueError as error:
        raise InputError(f"--config: {error}") from None


def _anchored_setting(entry: str) -> str:
    """An input that is not found from here is left to start at the config's folder, as other inputs do."""
    key, _, value = entry.partition("=")
    is_path = any(any(paths_in(form, schema()["properties"].get(key, {}))) for form in (value, [value]))
    found = key == "output" or Path(value).is_file() or glob.glob(value) or glob.glob(f"{value}.*")  # noqa: PTH207
    return f"{key}={from_here(value)}" if value and is_path and found else entry


def _with_options(flags: Sequence[str]) -> Iterator[tuple[str, int, str]]:
    """Each word, with the option that it follows and its distance from that."""
    option, position = "", 0
    for flag in flags:
        takes_path = flag.partition("=")[0] in ("--profile", "--config", *_PATH_FLAGS)
        for word in flag.split("=", 1) if takes_path else [flag]:
            option, position = (word, 0) if word.startswith("-") else (option, position + 1)
            yield option, position, word
