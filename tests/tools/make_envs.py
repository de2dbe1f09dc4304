"""Write envs/*.yaml from what each step imports."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.environments import STEPS, environment

for script in STEPS:
    (script.parents[1] / "envs" / f"{script.stem}.yaml").write_text(environment(script), encoding="utf-8")
