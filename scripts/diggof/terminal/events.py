"""What a running workflow tells the `diggof` command that started it, as marked lines among Snakemake's output."""

import json
import logging
import os
from pathlib import Path
from typing import Any

from diggof.pipeline.stamps import stamped

WATCHED = "DIGGOF_WATCHED"  # set in the environment of a workflow whose command does the talking
MARK = "\x1ediggof "

STAGES = (
    *("Reading genotypes", "Quality control", "Null models", "Matching to the panel", "Scores and LD", "P-values"),
    *("Simulating", "Tables and plots"),
)
# The rule that ends each stage. Any other rule joins the first stage that needs it.
_ENDS = {
    "import_genotypes": 0,
    "run_qc": 1,
    "fit_null": 2,
    "match_sumstats": 3,
    "estimate_ld": 4,
    "compute_pvalues": 5,
    "simulate_chromosome": 6,
    "run_studies": 6,
}


def tell(kind: str, **facts: Any) -> None:
    try:
        os.write(2, f"{MARK}{json.dumps({'kind': kind, **facts})}\n".encode())
    except OSError:
        return  # a full disk must not stop the run for the sake of its display


def say(text: str) -> None:
    """Show a line, whoever started the workflow."""
    if os.environ.get(WATCHED):
        tell("line", text=text)
    else:
        print(text, flush=True)


def leftovers(dag: Any) -> list[str]:
    """The tables and plots of diggof's that a whole run with these settings does not write."""
    planned = {str(name) for job in dag.jobs for name in job.output}
    names = (name for name in stamped(Path()) if not name.startswith(("work/", "logs/", "figures/")))
    return [name for name in names if name not in planned] if "report.html" in planned else []


class Teller(logging.Handler):
    """Listens to Snakemake's logger."""

    def __init__(self, workflow: Any) -> None:
        super().__init__()
        self.workflow, self.planned = workflow, False

    def emit(self, record: logging.LogRecord) -> None:
        event, text = str(getattr(record, "event", "")), str(record.msg or "")
        if not self.planned and (event == "job_started" or text.startswith("Nothing to be done")):
            self.planned = True
            self._tell_plan(self.workflow.dag)
        if event == "job_started":
            tell("started", jobs=record.__dict__["jobs"])
        elif event == "job_finished":
            tell("finished", job=record.__dict__["job_id"])
        elif event == "job_error":
            tell("failed", job=record.__dict__["jobid"])
        elif record.levelno >= logging.ERROR:
            tell("error", text=text)
        elif text.startswith("Creating conda environment"):
            tell("environment")

    def _tell_plan(self, dag: Any) -> None:
        stages: dict[Any, int] = {}
        for job in [job for level in reversed(list(dag.toposorted())) for job in level]:
            needed_by = min((stages[later] for later in dag.depending[job]), default=len(STAGES) - 1)
            stages[job] = _ENDS.get(job.rule.name, needed_by)
        jobs = [job for job in dag.needrun_jobs() if job.output]
        minutes = {rule: job.resources.get("runtime", 10) for rule, job in {job.rule.name: job for job in jobs}.items()}
        settings = self.workflow.resource_settings
        tell(
            "plan",
            jobs=[[job.jobid, job.rule.name, stages[job], _notes_of(job)] for job in jobs],
            minutes=minutes,
            slots=(settings.nodes if self.workflow.non_local_exec else settings.cores) or 1,
            recorded=any(job.rule.name == "record_run" for job in dag.jobs),
            leftovers=leftovers(dag),
        )


def _notes_of(job: Any) -> list[str]:
    notes = job.output.get("notes") or []
    return [str(notes)] if isinstance(notes, str) else list(map(str, notes))
