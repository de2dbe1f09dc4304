"""Follow a page of the manual as its reader would."""

import re
import shlex

import yaml

from support import forked
from support.workflow import REPOSITORY, call

# Too costly to repeat for each page. The first two are lines of .ci/run, and test_install.py installs with these pins.
MAKE = ("make example", "make test")
INSTALL = ("python3 -m venv .venv", "source .venv/bin/activate", "pip install -c constraints.txt .")


def blocks(page):
    """The language and text of each fenced block."""
    return re.findall(r"^ *```(\S*)\n(.*?)^ *```$", (REPOSITORY / page).read_text(encoding="utf-8"), re.M | re.S)


def follow(page, folder):
    """Write each config of the page into `folder`, and run each command there. Returns the last one's screen.

    A config's first line is `# PATH` or `# add to PATH`.
    """
    unused, screen = set(), ""
    for language, text in blocks(page):
        if language == "yaml":
            unused.add(_write_config(text, folder))
            continue
        assert language == "sh", f"{page} has a block that is not run"
        for line in text.splitlines():
            words = shlex.split(line, comments=True)
            if shlex.join(words) in (*MAKE, *INSTALL):
                continue
            if words[0] == "diggof":
                outcome = forked.command(*words[1:], cwd=folder)
            else:
                outcome = call(["bash", "-ec", line], cwd=folder)
            assert outcome.code == 0, f"{line}\n{outcome.screen}"
            screen = outcome.screen
            if words[:2] == ["diggof", "run"]:
                unused.discard(words[2])
    assert not unused, f"{page} never runs {unused}"
    return screen


def _write_config(text, folder):
    adds, name = re.match(r"# (add to )?(\S+)\n", text).groups()
    path = folder / name
    path.write_text(yaml.safe_dump(yaml.safe_load(path.read_text()) | yaml.safe_load(text)) if adds else text)
    return name
