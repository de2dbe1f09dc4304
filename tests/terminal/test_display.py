import json

import pytest

from diggof.terminal import display as module
from diggof.terminal.display import Display
from diggof.terminal.estimate import Job, seconds_left
from diggof.terminal.messages import summary

PLAN = {
    "kind": "plan",
    "jobs": [[1, "a", 0, []], [2, "a", 0, []], [3, "b", 5, ["notes.json"]]],
    "minutes": {"a": 10, "b": 60},
    "slots": 1,
    "recorded": True,
    "leftovers": [],
}


def test_the_time_left_follows_finished_jobs_and_the_slots():
    jobs = [Job("a", 0, [], 0, 10), Job("a", 0, [], 0, 30), Job("a", 0, [], 25), *[Job("b", 1, [])] * 4]
    minutes = {"a": 10, "b": 30}
    assert seconds_left(jobs, minutes, 1, 30) == pytest.approx(15 + 4 * 60)
    assert seconds_left(jobs, minutes, 200, 30) == pytest.approx(15 + 60)
    assert seconds_left(jobs[:3], minutes, 1, 1025) > 100  # an overdue job is not about to end
    assert seconds_left(jobs[2:], minutes, 1, 30) is None


@pytest.mark.parametrize("live", [False, True])
def test_progress_moves_on_a_terminal_and_is_plain_elsewhere(tmp_path, monkeypatch, capsys, live):
    clock = [1.0]
    monkeypatch.setattr(module.time, "monotonic", lambda: clock[0])
    (tmp_path / "notes.json").write_text(json.dumps([{"level": "warning", "text": "Look\x1b[2J out."}] * 2))
    display = Display(tmp_path)
    display.live = live
    display.hear(PLAN)
    for job in (1, 2, 3):
        display.hear({"kind": "started", "jobs": [job]})
        for _ in range(100):
            clock[0] += 1
            display.refresh()
        display.hear({"kind": "finished", "job": job})
    display.close()
    screen = capsys.readouterr().out
    assert "[2/2] P-values: 0 of 1 jobs done, about " in screen or not live
    assert "of 2 jobs done" in screen
    assert ("\x1b" in screen) == ("\r" in screen) == live
    assert screen.count("warning: Look?[2J out.") == 1
    assert screen.count("\n") <= 6


def write_run(folder, n_traits):
    top = [{"gene": f"G{rank}", "chrom": "1", "n_tested": 5, "mlog10p": 400 / rank**2} for rank in range(1, 11)]
    trait = {"n_significant": 3, "n_tested": 9, "threshold": 1e-30, "tests": ["hc"], "top": top}
    trait |= {"n_loci": 2, "n_pathways": 7, "n_significant_pathways": 1}
    traits = {f"t{number}": trait | {"folder": f"t{number}"} for number in range(n_traits)}
    record = {"warnings": ["Old.", "New."], "traits": traits, "config": {"simulated": False}}
    (folder / "run.json").write_text(json.dumps(record))


def test_the_summary_counts_loci_and_repeats_no_warning(tmp_path):
    write_run(tmp_path, 1)
    text = summary(tmp_path, ["Old."], ["t0/pathways.tsv"])
    assert "3 of 9 tested genes are significant, in 2 loci" in text
    assert "1 of 7 pathways are significant" in text
    assert [word in text for word in ("Old.", "New.", "2 warnings", "pathways.tsv")] == [False, True, True, True]


@pytest.mark.parametrize("n_traits", [1, 3, 4, 500])
def test_the_summary_fits_a_screen(tmp_path, n_traits):
    write_run(tmp_path, n_traits)
    assert len(summary(tmp_path).splitlines()) <= 50


def test_a_warning_for_many_traits_is_shown_once_and_hides_no_other(tmp_path, capsys):
    texts = [f'Trait "t{k}" is skewed.' for k in range(30)] + ['Trait "t0" has few cases.', "The panel is small."]
    display = Display(tmp_path)
    for _ in range(2):
        display.show_notes({"level": "warning", "text": text} for text in texts)
    assert " ".join(capsys.readouterr().out.split()) == (
        'warning: Trait "t0" is skewed. The same holds for "t1", "t2", "t3", "t4", "t5" and 24 more. '
        'warning: Trait "t0" has few cases. warning: The panel is small.'
    )
    assert display.warned == texts
