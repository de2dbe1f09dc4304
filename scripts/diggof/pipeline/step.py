"""What every workflow script shares: its log, its notes, and outputs that appear whole or not at all."""

import errno
import gc
import json
import logging
import resource
import shutil
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from diggof.errors import InputError
from diggof.pipeline.stamps import stamp

ERROR_PREFIX = "error: "


class Notes(logging.Handler):
    """Collects what the library logs: warnings, and facts worth showing in the report."""

    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.items: list[dict[str, str]] = []

    def emit(self, record: logging.LogRecord) -> None:
        level = "warning" if record.levelno >= logging.WARNING else "info"
        note = {"level": level, "text": record.getMessage()}
        if getattr(record, "urgent", False):  # it puts every result in doubt
            note["urgent"] = "yes"
        if note not in self.items:
            self.items.append(note)


@contextmanager
def collect_notes() -> Iterator[list[dict[str, str]]]:
    """Yield the list that receives each distinct note logged inside the block."""
    logger, notes = logging.getLogger("diggof"), Notes()
    logger.setLevel(logging.INFO)
    logger.addHandler(notes)
    try:
        yield notes.items
    finally:
        logger.removeHandler(notes)


@contextmanager
def step(snakemake: Any) -> Iterator[dict[str, Any]]:
    """Run a rule's work. Yields, for each named output, the path to write it to, or a list of them.

    Those paths keep the outputs' file names, in a hidden folder, and are moved into place together on
    success. An output named `notes` receives what the library logged. A failure ends the rule's log with
    one line that starts with ERROR_PREFIX, which the workflow prints last.
    """
    gc.freeze()  # the collector need not search the imported modules, now or at exit
    log = Path(snakemake.log[0])
    hidden = f".partial-{snakemake.rule}-{log.stem}"
    drafts = {str(path): Path(path).parent / hidden / Path(path).name for path in snakemake.output}
    outputs: dict[str, Any] = {
        name: drafts[paths] if isinstance(paths, str) else [drafts[path] for path in paths]
        for name, paths in snakemake.output.items()
    }
    try:
        with collect_notes() as notes:
            _discard(drafts)  # what a killed run left
            for draft in drafts.values():
                draft.parent.mkdir(parents=True, exist_ok=True)
            yield outputs
        if "notes" in outputs:
            outputs["notes"].write_text(json.dumps(named(notes, snakemake.params.files), indent=1), encoding="utf-8")
        for final, draft in drafts.items():
            stamp(Path(), Path(final).as_posix(), draft)
            draft.replace(final)
    except KeyboardInterrupt:
        _discard(drafts)
        sys.exit(130)
    except Exception as error:
        message = ERROR_PREFIX + _explain(error, snakemake.rule)
        trace = "" if isinstance(error, InputError) else traceback.format_exc()
        _discard(drafts)  # first, as the log needs room on a full disk
        _write_log(log, notes, f"{trace}{_usage()}{message}\n")
        sys.exit(trace + message)
    _discard(drafts)
    _write_log(log, notes, _usage())


def named(notes: list[dict[str, str]], paths: Iterable[str]) -> list[dict[str, str]]:
    """`notes` without the folders of these files, so that two steps word one fault alike, wherever the study moves."""
    for path in sorted(paths, key=len, reverse=True):
        notes = [note | {"text": note["text"].replace(path, Path(path).name)} for note in notes]
    return notes


def _usage() -> str:
    usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    seconds = sum(used.ru_utime + used.ru_stime for used in usages)
    megabytes = max(used.ru_maxrss for used in usages) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return f"used: {seconds:.2f} s of CPU, {megabytes:.0f} MB of memory\n"


def _explain(error: Exception, rule: str) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"the disk that holds {Path.cwd()} is full. Free some space."
    if isinstance(error, MemoryError):
        return f"step {rule} ran out of memory. Give it more with --set-resources {rule}:mem_mb=N."
    return f"step {rule} failed with {type(error).__name__}: {error}"


def _discard(drafts: dict[str, Path]) -> None:
    for draft in drafts.values():
        shutil.rmtree(draft.parent, ignore_errors=True)


def _write_log(log: Path, notes: list[dict[str, str]], ending: str) -> None:
    lines = "".join(f"{note['level']}: {note['text']}\n" for note in notes)
    try:
        log.write_text(lines + ending, encoding="utf-8")
    except OSError as error:
        print(f"could not write {log}: {error}", file=sys.stderr)
