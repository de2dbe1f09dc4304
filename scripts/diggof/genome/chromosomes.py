"""One spelling of chromosome names, whatever the file they come from."""

import re
from functools import lru_cache

AUTOSOMES = tuple(str(number) for number in range(1, 23))
STANDARD = (*AUTOSOMES, "X", "Y", "MT")
UNPLACED = "0"

_PAR_LABELS = frozenset({"25", "XY", "PAR", "PAR1", "PAR2"})
_SPELLINGS = {
    **{name: name for name in STANDARD},
    **dict.fromkeys(_PAR_LABELS, "X"),
    **dict.fromkeys(("0", "", ".", "NA", "-9"), UNPLACED),
    "23": "X",
    "24": "Y",
    "26": "MT",
    "M": "MT",
    **{"0X": "X", "0Y": "Y", "0M": "MT"},  # as Oxford software and `plink --output-chr 0M` write them
}
_REFSEQ = re.compile(r"NC_0000(0[1-9]|1\d|2[0-4])(\.\d+)?")
_RANKS = {name: rank for rank, name in enumerate(STANDARD)}


@lru_cache(maxsize=4096)
def normalise(name: str | int) -> str:
    """The inner spelling: "1" to "22", "X", "Y", "MT", "0" if unplaced, else the name without "chr".

    Numbers follow PLINK, where 25 is the pseudo-autosomal part of X. In GWAS-SSF it is MT, so that
    format's reader must translate it first.
    """
    return _SPELLINGS.get(_code(name), _without_prefix(name))


def is_par_label(name: str | int) -> bool:
    """Whether the name itself says pseudo-autosomal, as 25, XY, PAR1 and PAR2 do."""
    return _code(name) in _PAR_LABELS


def sort_key(name: str) -> tuple[int, str]:
    """Orders normalised names: 1 to 22, X, Y, MT, other contigs by name, then the unplaced."""
    if name == UNPLACED:
        return len(_RANKS) + 1, ""
    return (_RANKS[name], "") if name in _RANKS else (len(_RANKS), name)


def _without_prefix(name: str | int) -> str:
    text = str(name).strip()
    return text[3:] if text[:3].lower() == "chr" else text


def _code(name: str | int) -> str:
    code = re.sub(r"^(\d\d?)\.0+$", r"\1", _without_prefix(name).upper())  # 1.0, from a column of floats
    if code.startswith("NC_012920"):
        return "MT"
    if accession := _REFSEQ.fullmatch(code):
        code = accession[1]
    return code.lstrip("0") or "0" if code.isdigit() else code
