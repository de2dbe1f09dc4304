"""The `diggof` command."""

import argparse
import io
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from diggof.config.load import input_files, load_layers, require_files
from diggof.config.starter import copy_example, write_config
from diggof.errors import InputError
from diggof.names import trait_folders
from diggof.pipeline.launch import NO_RUN_FLAGS, has_flag, run_snakemake
from diggof.pipeline.messages import failure, resume_command, summary, wrap
from diggof.pipeline.outputs import declared
from diggof.pipeline.ownership import claim, guard
from diggof.pipeline.step import ERROR_PREFIX, collect_notes
from diggof.settings import Config
from diggof.version import __version__

_SNAKEMAKE_FLAGS = "Other flags, such as --cores N, --profile slurm or --dry-run, go to Snakemake."


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal's encoding lacks
    parser = _parser()
    options, flags = parser.parse_known_args(arguments)
    if flags and options.command in ("init", "check"):
        parser.error(f"unrecognized arguments: {' '.join(flags)}")
    try:
        if options.command == "init":
            path = write_config(options.folder)
            print(f"Wrote {path}. Edit it, then run: diggof check {path}")
        elif options.command == "check":
            check(options.config)
        elif options.command == "reproduce":
            from diggof.paper.command import reproduce

            return reproduce(options.study, options.folder, quick=options.quick, flags=flags)
        else:
            return run(options.config if options.command == "run" else copy_example(options.folder), flags)
    except (InputError, OSError) as error:
        print(f"{ERROR_PREFIX}{error}", file=sys.stderr)
        return 1
    return 0


def run(config_path: Path, flags: Sequence[str]) -> int:
    """Run the workflow, and end on its top genes or its error."""
    if has_flag(flags, "--config", "-C", *NO_RUN_FLAGS):  # Snakemake reads these, and its hooks speak
        return run_snakemake(config_path, flags)
    from diggof.pipeline.check import check_quickly

    config = _load_guarded(config_path)
    with collect_notes():  # the rule check_inputs says these; this only spares a queue of doomed jobs
        check_quickly(config)
    output, started = Path(config.output), time.time()
    if not any((output / ".snakemake" / "locks").glob("*")):  # else Snakemake refuses to start
        claim(output, config_path, *_written(config))
    code = run_snakemake(config_path, [*flags, "--no-hooks", "--directory", str(output)])
    if code:
        print(failure(output, resume_command(config_path, flags), started), file=sys.stderr)
    elif (output / "run.json").exists():
        print(summary(output))
    return code


def check(config_path: Path) -> None:
    """Read every input, and print what would be analysed."""
    from diggof.pipeline.check import check_fully

    config = _load_guarded(config_path)
    with collect_notes() as notes:
        try:
            check_fully(config)
        finally:
            for note in notes:
                print(wrap("warning: " * (note["level"] == "warning") + note["text"]), flush=True)
    print(f"The inputs are in order. Next: diggof run {config_path}")


def _load_guarded(config_path: Path) -> Config:
    config = load_layers([config_path], {})
    require_files(config)
    guard(Path(config.output), *_written(config), input_files(config))
    return config


def _written(config: Config) -> tuple[list[str], list[str]]:
    """The patterns of the names that a run writes, and its traits' folders."""
    return declared(from_sumstats=bool(config.sumstats)), list(trait_folders(config.traits or config.sumstats))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="diggof", description="Find the genes associated with a trait.")
    parser.add_argument("--version", action="version", version=f"diggof {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, epilog=epilog, allow_abbrev=False)

    example = command("example", "run the bundled example; results in DIR/results", _SNAKEMAKE_FLAGS)
    init = command("init", "write a commented config to DIR/config.yaml")
    checker = command("check", "validate every input and print what would be analysed")
    runner = command("run", "run the analysis that a config describes", _SNAKEMAKE_FLAGS)
    paper = command("reproduce", "reproduce the paper on simulated data; results in DIR/results", _SNAKEMAKE_FLAGS)
    paper.add_argument("study", choices=["crohn", "als", "tables", "figures"])
    paper.add_argument("--quick", action="store_true", help="shrink the study to a few minutes")
    for each in (example, init, paper):
        each.add_argument("folder", metavar="DIR", type=Path)
    for each in (checker, runner):
        each.add_argument("config", metavar="CONFIG", type=Path)
    return parser
