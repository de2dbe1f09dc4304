import json

from tqdm import tqdm

from diggof.terminal.display import Display
from diggof.terminal.events import MARK
from diggof.terminal.transcript import Transcript

PLAN = {"kind": "plan", "jobs": [], "minutes": {}, "slots": 1, "recorded": False, "leftovers": []}


def follow(folder, text):
    display = Display(folder)
    with Transcript(folder, display, echo=False) as transcript:
        transcript.file.write(text.encode())
        transcript.file.flush()
    return display, transcript


def test_a_steps_own_bar_is_shown_and_hides_no_event(tmp_path):
    bar = tqdm.format_meter(45, 100, 9, prefix="Reading a.vcf")
    display, _ = follow(tmp_path, f"Before\n\r{bar}{MARK}{json.dumps(PLAN)}\n")
    assert (display.planned, display.detail) == (True, "Reading a.vcf: 45%")
    assert "Before" in (tmp_path / "logs/snakemake.log").read_text()


def test_nothing_is_written_until_the_workflow_has_planned_a_run(tmp_path):
    _, transcript = follow(tmp_path, "error: mine\n")
    assert transcript.without_a_run == "error: mine\n"
    assert not list(tmp_path.iterdir())
