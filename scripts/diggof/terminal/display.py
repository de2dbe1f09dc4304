"""A run on the screen: its notes, a line for each finished stage, and a line that moves while it works."""

import contextlib
import json
import os
import shutil
import sys
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from diggof.terminal.estimate import Job, seconds_left
from diggof.terminal.events import STAGES
from diggof.terminal.messages import alike_warnings, printable, warning_lines, wrap

_SHOWN_FACTS, _SHOWN_WARNINGS = 6, 20
_FIRST_PAUSE, _LONGEST_PAUSE = 60, 900  # seconds between progress lines, where there is no terminal
_CLEAR = "\r\x1b[K"


class Display:
    def __init__(self, output: Path) -> None:
        self.output = output.absolute()
        self.live = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self.planned = False
        self.recorded = False  # whether run.json is among the run's targets
        self.leftovers: list[str] = []
        self.warned: list[str] = []
        self.error = ""  # the first that Snakemake logged
        self.failed = ""  # the rule of the last job that failed
        self.detail = ""  # how far the step that last spoke has come
        self._jobs: dict[int, Job] = {}
        self._minutes: dict[str, float] = {}
        self._slots, self._environments, self._count = 1, 0, 0
        self._stages: list[int] = []  # those that are left
        self._outcomes: dict[int, str] = {}
        self._moving = ""
        self._since = self._last_line = time.monotonic()
        self._pause = _FIRST_PAUSE

    def show_notes(self, notes: Iterable[Mapping[str, str]]) -> None:
        """What was read, then the warnings that are new. Those past the limit are left to the summary."""
        notes = list(notes)
        said = [note["text"] for note in notes if note["level"] != "warning"]
        for text in said[:_SHOWN_FACTS]:
            self._print(wrap(text))
        if len(said) > _SHOWN_FACTS:
            self._print(f"`diggof check` lists {len(said) - _SHOWN_FACTS:,} more such lines.")
        new = (note["text"] for note in notes if note["level"] == "warning" and note["text"] not in self.warned)
        for texts in alike_warnings(new)[: _SHOWN_WARNINGS - len(alike_warnings(self.warned))]:
            self.warned += texts
            self._print(*warning_lines(texts))

    def hear(self, event: Mapping[str, Any]) -> None:
        """Take in an event of diggof.terminal.events."""
        match event["kind"]:
            case "plan":
                self._plan(event)
            case "started":
                for number in self._jobs.keys() & event["jobs"]:
                    self._jobs[number].started = time.monotonic()
            case "finished" if event["job"] in self._jobs:
                self._finish(self._jobs[event["job"]])
            case "failed" if event["job"] in self._jobs:
                self._jobs[event["job"]].started = None
                self.failed = self._jobs[event["job"]].rule
            case "error":
                self.error = self.error or event["text"]
            case "environment":
                if not self._environments:
                    self._print("Building conda environments, which takes some minutes the first time.")
                self._environments += 1
            case "line":
                self._print(wrap(event["text"]))

    def refresh(self) -> None:
        if self.live:
            status = printable(self._status())[: shutil.get_terminal_size().columns - 1]
            if status != self._moving:
                print(_CLEAR + status, end="", flush=True)
                self._moving = status
        elif self._stages and time.monotonic() - self._last_line > self._pause:
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)
            self._print(printable(self._status()))

    def close(self) -> None:
        if self._moving:
            print(_CLEAR, end="", flush=True)
            self._moving = ""

    def _plan(self, event: Mapping[str, Any]) -> None:
        self._jobs = {number: Job(*facts) for number, *facts in event["jobs"]}
        self._minutes, self._slots = event["minutes"], event["slots"]
        self.planned, self.recorded, self.leftovers = True, event["recorded"], event["leftovers"]
        self._stages = sorted({job.stage for job in self._jobs.values()})
        self._count, self._since = len(self._stages), time.monotonic()
        self._print("" if self._jobs else "\nThe results are up to date.")

    def _finish(self, job: Job) -> None:
        job.ended, self.detail = time.monotonic(), ""
        for name in job.notes:
            with contextlib.suppress(OSError, ValueError):  # the summary has them too
                notes = json.loads((self.output / name).read_bytes())
                self.show_notes(note for note in notes if note["level"] == "warning")
                if job.rule == "run_qc":  # its last word is how many people and variants it kept
                    facts = [note["text"] for note in notes if note["level"] != "warning"]
                    self._outcomes[job.stage] = "".join(facts[-1:])
        while self._stages and all(each.ended for each in self._jobs.values() if each.stage == self._stages[0]):
            self._print(f"{self._title():<27}{duration(job.ended - self._since):>7}")
            if outcome := self._outcomes.get(self._stages[0]):
                self._print(wrap(f"      {outcome}"))
            self._stages.pop(0)
            self._since = job.ended

    def _title(self) -> str:
        return f"[{self._count - len(self._stages) + 1}/{self._count}] {STAGES[self._stages[0]]}"

    def _status(self) -> str:
        if not self._stages:
            waiting = f"Building environment {self._environments} ..." if self._environments else "Planning ..."
            return "" if self.planned else waiting
        own = [job for job in self._jobs.values() if job.stage == self._stages[0]]
        left = seconds_left(self._jobs.values(), self._minutes, self._slots, time.monotonic())
        parts = [f"{self._title()}: {sum(job.ended is not None for job in own):,} of {len(own):,} jobs done"]
        parts += [f"about {duration(max(5 * round(left / 5), 5))} left in all"] if left is not None else []
        return ", ".join(parts) + f" ({self.detail})" * bool(self.detail)

    def _print(self, text: str) -> None:
        self.close()
        with contextlib.suppress(OSError):  # a closed pipe must not stop the log
            print(text, flush=True)
        self._last_line = time.monotonic()


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
