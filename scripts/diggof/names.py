"""Names that the steps agree on: files made from users' text, the test that leads, and its threshold."""

import hashlib
import re
from collections.abc import Iterable, Sequence

_PLAIN = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,79}(?<!\.)")
_TAKEN = {"qc", "work", "logs", "figures", "run.json", "report.html"}


def safe_name(text: str) -> str:
    """`text` if it is a plain file name, else its plain characters and a digest that keeps it distinct."""
    if _PLAIN.fullmatch(text) and text.lower() not in _TAKEN:
        return text
    plain = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:60] or "name"
    return f"{plain}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"


def trait_folders(traits: Iterable[str]) -> dict[str, str]:
    """Each trait by its folder. The folders differ even where the file system ignores letter case."""
    folders: dict[str, str] = {}
    for trait in traits:
        taken = safe_name(trait).lower() in map(str.lower, folders)
        folders[safe_name(f"{trait} " if taken else trait)] = trait
    return folders


def significance_threshold(alpha: float, n_genes: int) -> float:
    """Bonferroni's. While p-values are being computed, the genes with a variant to test stand in for those tested."""
    return alpha / max(n_genes, 1)


def lead_test(tests: Sequence[str]) -> str:
    """The test that ranks the genes and decides which are significant."""
    return next((name for name in ("omnibus", "diggof") if name in tests), tests[0])
