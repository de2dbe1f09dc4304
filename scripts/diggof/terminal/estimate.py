"""The jobs of a run, and how long those that are left should take."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from statistics import fmean


@dataclass
class Job:
    rule: str
    stage: int
    notes: list[str]
    started: float | None = None
    ended: float | None = None


def seconds_left(jobs: Collection[Job], minutes: Mapping[str, float], slots: int, now: float) -> float | None:
    """An estimate, or None until a job has ended.

    A job should take as long as the finished ones of its rule. Where there are none, it should use the same share
    of the `minutes` that its rule asks a scheduler for as the finished jobs did. Rules follow one another, and the
    jobs of one share the `slots`.
    """
    took, waiting = defaultdict(list), defaultdict(list)
    for job in jobs:
        if job.ended is None:
            waiting[job.rule].append(0.0 if job.started is None else now - job.started)
        elif job.started is not None:
            took[job.rule].append(job.ended - job.started)
    if not took:
        return None
    pace = sum(map(sum, took.values())) / max(sum(minutes[rule] * len(times) for rule, times in took.items()), 1)
    total = 0.0
    for rule, ages in waiting.items():
        usual = fmean(took[rule]) if rule in took else pace * minutes[rule]
        usual = max(usual, 1.25 * max(ages))  # one that is overdue shows the guess too low
        total += sum(usual - age for age in ages) / min(len(ages), slots)
    return total
