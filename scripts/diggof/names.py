"""File names made from users' text."""

import hashlib
import re

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,79}(?<!\.)")
_TAKEN = {"qc", "work", "logs", "figures", "run.json", "report.html"}


def safe_name(text: str) -> str:
    """`text` if it is a plain file name, else its plain characters and a digest that keeps it distinct."""
    if _PLAIN.fullmatch(text) and text.lower() not in _TAKEN:
        return text
    plain = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:60] or "name"
    return f"{plain}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
