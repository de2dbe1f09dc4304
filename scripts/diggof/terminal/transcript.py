"""Snakemake's output while it runs: its events go to the display, and the rest to logs/snakemake.log."""

import contextlib
import json
import os
import re
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Self

from diggof.pipeline.outputs import TRANSCRIPT, TRANSCRIPT_HEADING
from diggof.terminal.display import Display
from diggof.terminal.events import MARK

_BAR = re.compile(r"(\S.*?: +[\d.,]+(?:%|\w+))(?:\|| \[)")  # the start of a step's own progress bar


class Transcript:
    """Snakemake writes to `file`, which a thread follows. On a pipe it would hang if this process were killed."""

    def __init__(self, output: Path, display: Display, *, echo: bool) -> None:
        self.file = tempfile.TemporaryFile("a+b")  # noqa: SIM115 - closed in __exit__
        self._log, self._display, self._echo = output / TRANSCRIPT, display, echo
        self._read, self._logged = 0, False
        self._held = ""  # what the log lacks. It is opened only once the workflow has made sure whose it is
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._follow, daemon=True)
        display.live &= not echo

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()
        self._take(to_the_end=True)
        self._display.close()
        self.file.close()

    @property
    def without_a_run(self) -> str:
        """All that Snakemake said, if it ended before it had planned a run."""
        return "" if self._display.planned else self._held

    def _follow(self) -> None:
        while not self._ended.wait(0.2):
            self._take(to_the_end=False)
            self._display.refresh()

    def _take(self, *, to_the_end: bool) -> None:
        descriptor = self.file.fileno()
        data = os.pread(descriptor, os.fstat(descriptor).st_size - self._read, self._read)
        whole = len(data) if to_the_end else data.rfind(b"\n") + 1
        self._read += whole
        if bars := _BAR.findall(data.decode(errors="replace").rpartition("\r")[2]) if b"\r" in data else []:
            self._display.detail = " ".join(bars[0].split())
        for line in re.findall(r"[^\n]*\n|[^\n]+", data[:whole].decode(errors="replace")):
            text, _, event = line.partition(MARK)
            self._held += text
            if self._echo:
                print(text, end="", file=sys.stderr, flush=True)
            if event:
                with contextlib.suppress(json.JSONDecodeError):  # cut short by a full disk
                    self._display.hear(json.loads(event))
        if self._held and self._display.planned:
            self._write()

    def _write(self) -> None:
        heading = "" if self._logged else f"{TRANSCRIPT_HEADING}{time.strftime('%Y-%m-%d %H:%M:%S')}\n"
        with contextlib.suppress(OSError):  # on a full disk, it is tried again
            self._log.parent.mkdir(exist_ok=True)
            with self._log.open("a", encoding="utf-8") as log:
                log.write(heading + self._held)
            self._held, self._logged = "", True
