"""Stream a GWAS result table as blocks with the same columns, whichever tool wrote it."""

import logging
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from diggof.arrays import Bools, Floats, Ints
from diggof.errors import InputError
from diggof.genome.alleles import is_sequence
from diggof.genome.chromosomes import STANDARD, UNPLACED, normalise
from diggof.genome.names import parse_id
from diggof.io.gwas.layouts import COMMON_NAMES, NEALE, assign_roles, header_names
from diggof.io.gwas.metadata import read_metadata
from diggof.io.gwas.suffixes import name_key
from diggof.io.gwas.vcf import GwasVcf, is_vcf
from diggof.io.tables.reader import Table, find_header, stream_columns
from diggof.io.tables.values import MISSING, show, to_numbers

log = logging.getLogger(__name__)

_ADDITIVE = "ADD"
_LARGEST_POSITION = 2**31 - 2
_SMALLEST_EXACT_P = 1e-300
_LOG10_SMALLEST_FLOAT = -323.3
_NOT_FINITE = re.compile(r"[-+]?(inf|infinity|nan)", re.IGNORECASE)
_ROUNDED_ZERO = re.compile(r"0?[.,](00+)")
_PLACE_AT_START = re.compile(r"(?:chr)?(\d{1,2}|X|Y|XY|MT?)[:_](\d{1,9})(?!\d)", re.IGNORECASE)  # as in 1:500:SNP
_FEWEST_TO_JUDGE = 5
_GENOTYPE_TERM = re.compile(r"DOMDEV$|ADDx")  # PLINK's `genotypic` and `interaction`
_NO_ID = frozenset(MISSING | {cell.lower() for cell in MISSING} | {"NaN"})


class GwasTable:
    """A table whose header has been understood. `named` is the config's mapping of roles to columns."""

    def __init__(self, path: str | Path, named: Mapping[str, str | None], build: str | None = None) -> None:
        self.header = find_header(path, [*header_names(), *filter(None, named.values())])
        self.file = self.header.path.name
        self._vcf = GwasVcf(self.header, named.get("suffix")) if is_vcf(self.header) else None
        if self._vcf:
            self.header, named = self._vcf.header, {**named, "suffix": None}
        self.layout, self.roles = assign_roles(self.header.names, named, self.file, build)
        self.metadata = read_metadata(self.header.path)

    @property
    def description(self) -> str:
        columns = ", ".join(f"{role} = {self.header.names[column]}" for role, column in self.roles.items())
        return f"{self.layout.name} ({columns})"

    @property
    def passed_over(self) -> list[str]:
        return [name for column, name in enumerate(self.header.names) if name and column not in self.roles.values()]

    @property
    def knows_ref(self) -> bool:
        """Whether the table says which allele is REF, so that a deletion differs from an insertion."""
        return self.layout is NEALE or self._ref is not None

    @property
    def _ref(self) -> int | None:
        """The column of reference alleles. Without an `alt` beside it, `ref` may only mean the other allele."""
        keys = [name_key(name) for name in self.header.names]
        return keys.index("ref") if "ref" in keys and {"alt", "alt1"} & set(keys) else None

    def _parts(self) -> Iterator[Table]:
        columns = {*self.roles.values(), *([] if self._ref is None else [self._ref])}
        return self._vcf.parts() if self._vcf else stream_columns(self.header, sorted(columns))

    def _find_natural_logs(self) -> None:
        """Pan-UKB has written ln(p) under a plain p-value's name. The effects and their errors show the base."""
        role = next((role for role in ("p", "log10p") if role in self.roles), None)
        if role is None or not {"beta", "se"} <= self.roles.keys():
            return
        part = next(self._parts())
        logged, beta, se = (to_numbers(self._text(part, name)) for name in (role, "beta", "se"))
        usable = (logged < 0) & (se > 0) & (np.abs(beta) > se / 2)
        if usable.sum() < _FEWEST_TO_JUDGE or (logged > 0).any():
            return
        expected = np.log(2) + log_ndtr(-np.abs(beta[usable] / se[usable]))
        if abs(np.median(logged[usable] / expected) - 1) < 0.15:
            self.roles["ln_p"] = column = self.roles.pop(role)
            log.warning(
                f'Column "{self.header.names[column]}" of {self.file} is read as the natural log of p, which is '
                "what its effects and standard errors show. Name it as ln_p under `columns` to confirm that."
            )

    def blocks(self) -> Iterator[pd.DataFrame]:
        """Blocks of additive tests, a row per variant. Unknown text is "." and unknown numbers are NaN.

        The columns are chrom, pos (from 1; 0 if unknown), id, effect_allele, other_allele, beta (or the
        log odds ratio), se, z, log10p, p_is_bound (the table says p = 0), freq, n, failed,
        oriented (it is known which of the two alleles has the effect) and tests_ref (that allele is REF).
        """
        self._find_natural_logs()
        kept = skipped = 0
        other_tests: set[str] = set()
        test = self.roles.get("test")
        for part in self._parts():
            part = self._without_repeated_headers(part)
            if test is not None and self.layout is COMMON_NAMES and not kept:
                test = test if _ADDITIVE in part.columns[test] else None
            if test is not None and (others := set(part.columns[test]) - {_ADDITIVE}):
                additive = np.flatnonzero(np.array(part.columns[test]) == _ADDITIVE)
                other_tests |= others
                skipped += len(part) - len(additive)
                part = part.take(additive)
            if len(part):
                kept += len(part)
                yield self._block(part)
        if not kept:
            raise InputError(
                f"{self.file} has no row whose TEST is {_ADDITIVE}, only {show(sorted(other_tests))}. "
                "Give the results of an additive model."
            )
        if skipped:
            log.info(f"Skipped {skipped:,} rows of {self.file} whose TEST is {show(sorted(other_tests))}.")
        if terms := sorted(filter(_GENOTYPE_TERM.match, other_tests)):
            log.warning(
                f"The additive effects in {self.file} were fitted beside {show(terms)}, so their scores may "
                "not follow LD and gene p-values may be wrong. Use the results of a purely additive model."
            )

    def _without_repeated_headers(self, part: Table) -> Table:
        """Files of single chromosomes are often joined with their headers."""
        column = max(part.columns)
        name, cells = self.header.names[column], part.columns[column]
        return part.take(np.flatnonzero(np.array(cells) != name)) if name in cells else part

    def _block(self, part: Table) -> pd.DataFrame:
        failed = self._failed(part)

        def numbers(role: str, low: float = -np.inf, high: float = np.inf, fix: str = "") -> Floats:
            return self._numbers(part, role, failed, low, high, fix)

        ids = ["." if cell in _NO_ID else cell for cell in self._text(part, "id")]
        chrom, pos = self._places(part, ids)
        effect, other, oriented = self._alleles(part, ids)
        odds_ratio = numbers("odds_ratio", 0, fix="An odds ratio is positive. If it is a log, name it as beta.")
        with np.errstate(divide="ignore"):
            beta = _first_known(numbers("beta"), np.log(odds_ratio))
        logged = _first_known(
            -numbers("mlog10p", 0, fix="If the column is log10(p), name it as log10p under `columns`."),
            numbers("log10p", high=0, fix="If the column is -log10(p), name it as mlog10p under `columns`."),
        )
        logged = _first_known(logged, numbers("ln_p", high=0, fix="The log of a p-value is not positive.") / np.log(10))
        p = numbers("p", 0, 1, "A p-value is between 0 and 1. If it is a log, name it as mlog10p, log10p or ln_p.")
        log10p, p_is_bound = _log10_pvalues(p, self._text(part, "p"), logged)
        se, freq = numbers("se"), numbers("freq", 0, 1, "A frequency is between 0 and 1, or NA.")
        # BOLT-LMM writes an effect of 0, no standard error and p = 1 for a variant that it could not test.
        no_error = ~np.isfinite(se) & ("se" in self.roles)
        log10p[(log10p == 0) & (beta == 0) & (no_error | (freq == 0) | (freq == 1))] = np.nan
        cases = numbers("n_cases")
        n = _first_known(numbers("n", 0, fix="Use NA if it is missing."), cases + numbers("n_controls"))
        columns = {
            "chrom": chrom,
            "pos": pos.astype(np.int32),
            "id": pd.array(ids, dtype="str"),
            "effect_allele": effect,
            "other_allele": other,
            "beta": beta,
            "se": se,
            "z": numbers("z"),
            "log10p": log10p,
            "p_is_bound": p_is_bound,
            "freq": freq.astype(np.float32),
            "n": n.astype(np.float32),
            "n_cases": cases.astype(np.float32),
            "failed": failed,
            "oriented": oriented,
            "tests_ref": self._tests_ref(part, effect),
        }
        return pd.DataFrame(columns, copy=False)

    def _tests_ref(self, part: Table, effect: pd.Categorical) -> Bools:
        if self._ref is None:
            return np.zeros(len(part), bool)
        return np.asarray(np.asarray(_categorical(part.columns[self._ref], _allele)) == np.asarray(effect), bool)

    def _text(self, part: Table, role: str) -> list[str]:
        return part.columns[self.roles[role]] if role in self.roles else ["."] * len(part)

    def _failed(self, part: Table) -> Bools:
        """PLINK 2 has "." and regenie "NA" or "DF=1" for a fit that worked."""
        marks = self._text(part, "error")
        failures = {mark for mark in set(marks) if mark.upper() not in MISSING and "=" not in mark}
        return np.isin(marks, list(failures)) if failures else np.zeros(len(part), bool)

    def _numbers(self, part: Table, role: str, failed: Bools, low: float, high: float, fix: str) -> Floats:
        if role not in self.roles:
            return np.full(len(part), np.nan)
        column = self.roles[role]
        cells = part.columns[column]
        joined = "".join(cells).lower()
        special = {}
        if "inf" in joined or "-nan" in joined:
            special = {row: float(cell) for row, cell in enumerate(cells) if _NOT_FINITE.fullmatch(cell)}
        plain = ["NA" if row in special else cell for row, cell in enumerate(cells)] if special else cells
        values = Table(part.header, part.lines, part.columns | {column: plain}).numbers(column)
        values[list(special)] = list(special.values())
        values[failed] = np.nan
        outside = (values < low) | (values > high)
        if outside.any():
            raise part.fault(column, int(outside.argmax()), fix)
        return values

    def _places(self, part: Table, ids: list[str]) -> tuple[pd.Categorical, Ints]:
        """From their columns, or else from IDs such as 16:50756540:G:C."""
        if "chrom" in self.roles and "pos" in self.roles:
            column = self.roles["pos"]
            if "-9" in part.columns[column]:  # GEMMA's unknown position
                cells = ["0" if cell == "-9" else cell for cell in part.columns[column]]
                part = Table(part.header, part.lines, part.columns | {column: cells})
            names, pos = self._text(part, "chrom"), part.positions(column)
            if pos.max() > _LARGEST_POSITION:
                raise part.fault(self.roles["pos"], int(pos.argmax()), "No chromosome is that long.")
            pos = np.where(pos > 0, pos + self.metadata.position_offset, 0)
        else:
            places = list(map(_place_in_id, ids))
            names, pos = [name for name, _ in places], np.array([position for _, position in places])
        return _categorical(names, self._chromosome), pos

    def _chromosome(self, name: str) -> str:
        name = name.removesuffix(".0")  # pandas writes whole numbers so in a column with gaps
        return UNPLACED if name.upper() in MISSING else normalise(self.layout.chromosomes.get(name, name))

    def _alleles(self, part: Table, ids: list[str]) -> tuple[pd.Categorical, pd.Categorical, bool]:
        effect, other = self._text(part, "effect_allele"), self._text(part, "other_allele")
        if "ref" in self.roles:
            rows = zip(effect, self._text(part, "ref"), self._text(part, "alt"), strict=True)
            other = [alt if own.upper() == ref.upper() else ref for own, ref, alt in rows]
        elif "other_allele" not in self.roles:
            pairs = list(map(_alleles_in_id, ids))
            if "effect_allele" not in self.roles:
                effect = [alt for _, alt in pairs]
            other = [
                {ref.upper(): alt, alt.upper(): ref}.get(own.upper(), ".")
                for own, (ref, alt) in zip(effect, pairs, strict=True)
            ]
        oriented = "effect_allele" in self.roles or self.layout is NEALE
        return _categorical(effect, _allele), _categorical(other, _allele), oriented


def _place_in_id(name: str) -> tuple[str, int]:
    if start := _PLACE_AT_START.match(name):
        return start[1], int(start[2])
    spelt = parse_id(name)
    placed = spelt and spelt.ref and normalise(spelt.chrom) in STANDARD and spelt.pos <= _LARGEST_POSITION
    return (spelt.chrom, spelt.pos) if spelt and placed else (UNPLACED, 0)


def _alleles_in_id(name: str) -> tuple[str, str]:
    """REF and ALT, if the ID spells out one pair in bases."""
    spelt = parse_id(name)
    if spelt and len(spelt.alts) == 1 and is_sequence(spelt.ref.upper()) and is_sequence(spelt.alts[0].upper()):
        return spelt.ref, spelt.alts[0]
    return ".", "."


def _allele(cell: str) -> str:
    """R reads a column of only T as logical, and writes it back as TRUE."""
    allele = cell.upper()
    return "." if allele in MISSING else "T" if allele == "TRUE" else allele


def _categorical(cells: list[str], clean: Callable[[str], str]) -> pd.Categorical:
    codes, spellings = pd.factorize(np.array(cells, dtype=object))
    merged, levels = pd.factorize(np.array([clean(cell) for cell in spellings], dtype=object))
    return pd.Categorical.from_codes(merged[codes], pd.Index(levels, dtype="str"))


def _first_known(first: Floats, second: Floats) -> Floats:
    return np.where(np.isnan(first), second, first)


def _log10_pvalues(p: Floats, cells: list[str], logged: Floats) -> tuple[Floats, Bools]:
    """log10 p, from the text where a float cannot hold p; and where a p of 0 makes it only an upper bound."""
    with np.errstate(divide="ignore"):
        log10p = np.log10(p)
    for row in np.flatnonzero(p < _SMALLEST_EXACT_P).tolist():
        log10p[row] = Decimal(cells[row].replace(",", ".").replace("−", "-")).log10()
    log10p = np.where(np.isfinite(log10p) | np.isnan(logged), log10p, logged)
    zero = np.isneginf(log10p)
    for row in np.flatnonzero(zero).tolist():
        rounded = _ROUNDED_ZERO.fullmatch(cells[row])
        log10p[row] = np.log10(0.5) - len(rounded[1]) if rounded else _LOG10_SMALLEST_FLOAT
    return log10p, zero
