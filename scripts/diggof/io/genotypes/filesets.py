"""Which format a genotype file has, and which other files belong to it. Standard library only."""

from dataclasses import dataclass
from pathlib import Path

from diggof.errors import InputError


@dataclass(frozen=True)
class Format:
    """A genotype format.

    `module` reads it. Each entry of `companions` lists the suffixes that can serve as one
    further file, the usual one first.
    """

    module: str
    suffixes: tuple[str, ...]
    companions: tuple[tuple[str, ...], ...] = ()
    companions_optional: bool = False


FORMATS = (
    Format("diggof.io.genotypes.plink1", (".bed",), ((".bim", ".bim.zst", ".bim.gz"), (".fam",))),
    Format("diggof.io.genotypes.plink2", (".pgen",), ((".pvar", ".pvar.zst", ".pvar.gz", ".bim"), (".psam", ".fam"))),
    Format("diggof.io.genotypes.bgen", (".bgen",), ((".sample",),), companions_optional=True),
    Format("diggof.io.genotypes.vcf", (".vcf", ".vcf.gz", ".vcf.bgz", ".bcf", ".bcf.gz")),
)


def format_of(path: str | Path) -> Format:
    """The format that the file's name declares, in any letter case."""
    name = Path(path).name
    for candidate in FORMATS:
        if name.lower().endswith(candidate.suffixes):
            return candidate
    known = ", ".join(suffix for candidate in FORMATS for suffix in candidate.suffixes)
    raise InputError(f"{name} is not named like a genotype file. Give the file that ends in one of {known}.")


def companions(path: str | Path) -> list[Path]:
    """The other files of the fileset: variants first, then people, then any index.

    A required file that is absent is listed under its usual name. An optional one is left out.
    """
    path, kind = Path(path), format_of(path)
    found = []
    for suffixes in kind.companions:
        names = [path.with_suffix(spelt) for suffix in suffixes for spelt in (suffix, suffix.upper())]
        present = [name for name in names if name.is_file()]
        if present or not kind.companions_optional:
            found.append((present or names)[0])
    if path.suffix.lower() == ".pgen" and pgen_index(path).is_file():
        found.append(pgen_index(path))
    return found


def is_divisible(path: str | Path) -> bool:
    """Whether jobs can share the reading. A .bed is not read, and BCF and plain gzip can be only from their start."""
    name = Path(path).name.lower()
    if not name.endswith((".vcf", ".vcf.gz", ".vcf.bgz")):
        return name.endswith((".pgen", ".bgen"))
    with Path(path).open("rb") as file:
        start = file.read(14)
    return start.startswith(b"#") or start.endswith(b"BC")


def pgen_index(path: Path) -> Path:
    """Where a .pgen keeps its header, if not in itself."""
    return path.with_name(f"{path.name}.pgi")


def require_fileset(path: Path) -> None:
    """Stop unless the file and its companions exist and hold something."""
    for file in (path, *companions(path)):
        if not file.is_file():
            fix = "Check the path." if file == path else f"{path.name} needs it in the same folder."
            raise InputError(f"{file} does not exist. {fix}")
        if file.stat().st_size == 0:
            raise InputError(f"{file} is empty. Copy or export it again.")


def cut_off(path: Path, evidence: str) -> InputError:
    """The error for a file that ends early or is damaged."""
    return InputError(f"{path.name} is cut off or damaged: {evidence}. Copy or export it again.")
