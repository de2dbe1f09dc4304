"""The `diggof` command."""

import argparse
import io
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from diggof.config.load import input_files, load_layers, require_files
from diggof.config.starter import copy_example, write_config
from diggof.errors import InputError
from diggof.pipeline.ownership import require_writable
from diggof.pipeline.step import ERROR_PREFIX, collect_notes, named
from diggof.settings import Config
from diggof.terminal.bytecode import keep_bytecode
from diggof.terminal.display import Display
from diggof.terminal.flags import NO_RUN_FLAGS, has_flag, overrides
from diggof.terminal.launch import guard_by_rules, run_snakemake, run_watched
from diggof.terminal.messages import interrupted, resume_command, summary, wrap
from diggof.version import __version__

_SNAKEMAKE_FLAGS = (
    "--verbose shows Snakemake's output, which logs/snakemake.log always keeps. "
    "Other flags, such as --cores N, --profile slurm or --dry-run, go to Snakemake."
)


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal's encoding lacks
    parser = _parser()
    options, flags = parser.parse_known_args(arguments)
    if flags and options.command in ("init", "check"):
        parser.error(f"unrecognized arguments: {' '.join(flags)}")
    keep_bytecode()
    again = shlex.join(["diggof", *(sys.argv[1:] if arguments is None else arguments)])
    try:
        if options.command == "init":
            path = write_config(options.folder, exome=options.exome)
            print(f"Wrote {path}. Edit it, then run: diggof check {path}")
        elif options.command == "check":
            check(options.config)
        elif options.command == "reproduce":
            from diggof.paper.command import reproduce

            return reproduce(options.study, options.folder, quick=options.quick, flags=flags)
        else:
            config_path = options.config if options.command == "run" else copy_example(options.folder)
            again = resume_command(config_path, flags)
            return run(config_path, flags)
    except KeyboardInterrupt:
        line = "Interrupted." if options.command in ("init", "check") else interrupted(again)
        print("\r" * sys.stderr.isatty() + line, file=sys.stderr)
        return 130
    except (InputError, OSError) as error:
        print(f"{ERROR_PREFIX}{error}", file=sys.stderr)
        return 1
    return 0


def run(config_path: Path, flags: Sequence[str]) -> int:
    """Run the workflow: say what was read, show its progress, and end on its findings or its error."""
    if has_flag(flags, *NO_RUN_FLAGS):
        return run_snakemake(config_path, flags)
    from diggof.checks.inputs import check_quickly

    config = _load(config_path, overrides(flags))
    output = Path(config.output)
    display = Display(output)
    with collect_notes() as notes:  # the rule check_inputs does this too, but beside a queue of doomed jobs
        check_quickly(config)
    display.show_notes(named(notes, input_files(config)))
    hooked = [flag for flag in flags if flag != "--no-hooks"]  # one of them sets another config's results aside
    code = run_watched(config_path, hooked, display, resume_command(config_path, flags))
    if not code and display.planned:
        whole = display.recorded and (output / "run.json").exists()
        print(summary(output, display.warned, display.leftovers) if whole else f"\nThe files are in {output}.")
    return code


def check(config_path: Path) -> None:
    """Read every input, and print what would be analysed."""
    from diggof.checks.inputs import check_fully

    config = _load(config_path, {})
    guard_by_rules(config_path, Path(config.output))
    with collect_notes() as notes:
        try:
            check_fully(config)
        finally:
            for note in notes:
                print(wrap("warning: " * (note["level"] == "warning") + note["text"]), flush=True)
    print(f"The inputs are in order. Next: diggof run {shlex.quote(str(config_path))}")


def _load(config_path: Path, settings: Mapping[str, Any]) -> Config:
    config = load_layers([config_path], settings)
    require_files(config)
    require_writable(Path(config.output))
    return config


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="diggof", description="Find the genes associated with a trait.")
    parser.add_argument("--version", action="version", version=f"diggof {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, epilog=epilog, allow_abbrev=False)

    example = command("example", "run the bundled example; results in DIR/results", _SNAKEMAKE_FLAGS)
    init = command("init", "write a commented config to DIR/config.yaml")
    init.add_argument("--exome", action="store_true", help="start with masks, weights and the omnibus test")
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
