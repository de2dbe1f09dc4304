"""Write envs/*.yaml from what each step imports and the pins in constraints.txt."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.imports import SCRIPTS, environment

for script in sorted(SCRIPTS.glob("*.py")):
    (SCRIPTS.parent / "envs" / f"{script.stem}.yaml").write_text(environment(script), encoding="utf-8")
