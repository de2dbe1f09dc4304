"""Every test: how it is evaluated, how it is named and cited, and what it needs.

The Snakefile reads this, so it imports no numerical library. A test's code is loaded when first used.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from diggof.engine import citations
from diggof.engine.citations import Reference

TRUNCATION = ("k0", "k1", "ranks", "alpha0", "alpha1")


class Family(Enum):
    """How a test is evaluated, and so what its `code` names."""

    RANKS = auto()  # a function of (spec, n, last rank) that gives a `Statistic`; no code for a φ-divergence
    RANKS_AND_CORR = auto()  # a `Statistic` made from the correlation matrix
    AGGREGATE = auto()  # an `Aggregate`, which knows its own null distribution
    COMBINATION = auto()  # no code: the Cauchy combination of its `parts`


@dataclass(frozen=True, eq=False)
class Entry:
    """One test."""

    label: str  # in plots and tables
    phrase: str  # in a methods paragraph
    citation: Reference | None = None
    family: Family = Family.RANKS
    code: tuple[str, str] | None = None  # module and attribute
    parts: tuple[str, ...] = ()
    defaults: Mapping[str, Any] = field(default_factory=dict)
    settings: tuple[str, ...] = ()  # those that it takes beside truncation and a transformation
    adaptive: bool = False  # the best of a grid of members, so that its statistic is a p-value
    monotone: bool = True  # smaller p-values never weaken it
    two_sided_only: bool = False
    weighted: bool = False  # it uses the inputs' weights, if there are any
    needs_signs: bool = False  # it adds scores up, so their directions matter
    needs_burden: bool = False  # it uses the tail-corrected z of the inputs' weighted sum, if there is one

    @property
    def ranked(self) -> bool:
        """Whether it is of the gGOF family, a function of the sorted p-values."""
        return self.family in (Family.RANKS, Family.RANKS_AND_CORR)

    @property
    def uses_method(self) -> bool:
        """Whether the choice of p-value method bears on it."""
        return self.ranked or any(TESTS[part].uses_method for part in self.parts)

    @property
    def takes(self) -> tuple[str, ...]:
        """Its settings, beside a name and a transformation."""
        return (*self.settings, *TRUNCATION) if self.ranked else self.settings


_PLAIN = "diggof.engine.gof.plain"

TESTS: dict[str, Entry] = {
    "diggof": Entry(
        "digGOF",
        "the double-adaptation omnibus test (digGOF)",
        defaults={"s": [2, 1, 0, -1], "k0": [1, 2], "k1": [0.5, 0.75, 1.0]},
        settings=("s",),
        adaptive=True,
    ),
    "hc": Entry("HC", "higher criticism", citations.DONOHO_JIN, defaults={"s": 2}),
    "bj": Entry("BJ", "the Berk–Jones test", citations.BERK_JONES, defaults={"s": 1}),
    "rbj": Entry("reverse BJ", "the reverse Berk–Jones test", citations.JAGER_WELLNER, defaults={"s": 0}),
    "rhc": Entry("reverse HC", "reverse higher criticism", citations.JAGER_WELLNER, defaults={"s": -1}),
    "mhc": Entry("modified HC", "modified higher criticism", citations.DONOHO_JIN, defaults={"s": 2, "alpha0": "1/n"}),
    "ihc": Entry(
        "innovated HC",
        "innovated higher criticism",
        citations.HALL_JIN,
        defaults={"s": 2, "k1": 1.0, "alpha0": "1/n", "alpha1": 0.5, "transform": "banded"},
    ),
    "ks": Entry("KS", "the Kolmogorov–Smirnov statistic", code=(_PLAIN, "ks")),
    "minp": Entry("minP", "the smallest p-value", code=(_PLAIN, "minp")),
    "simes": Entry("Simes", "Simes's statistic", code=(_PLAIN, "simes")),
    "bonferroni": Entry(
        "Bonferroni", "the statistic of Bonferroni's procedure", code=(_PLAIN, "bonferroni"), settings=("alpha",)
    ),
    "fdr": Entry(
        "FDR", "the statistic of the false discovery rate procedure", code=(_PLAIN, "fdr"), settings=("alpha",)
    ),
    "ghc": Entry(
        "GHC",
        "generalized higher criticism",
        citations.BARNETT,
        Family.RANKS_AND_CORR,
        ("diggof.engine.gof.ghc", "GHC"),
        two_sided_only=True,
    ),
    "gbj": Entry(
        "GBJ",
        "the generalized Berk–Jones test",
        citations.SUN_LIN,
        Family.RANKS_AND_CORR,
        ("diggof.engine.gof.gbj", "GBJ"),
        monotone=False,
        two_sided_only=True,
    ),
    "burden": Entry(
        "burden",
        "a burden test",
        None,
        Family.AGGREGATE,
        ("diggof.engine.aggregate.burden", "Burden"),
        monotone=False,
        weighted=True,
        needs_signs=True,
        needs_burden=True,
    ),
    "skat": Entry(
        "SKAT",
        "the sequence kernel association test SKAT",
        citations.WU,
        Family.AGGREGATE,
        ("diggof.engine.aggregate.skat", "Skat"),
        weighted=True,
    ),
    "skato": Entry(
        "SKAT-O",
        "the optimal unified test SKAT-O",
        citations.LEE,
        Family.AGGREGATE,
        ("diggof.engine.aggregate.skato", "SkatO"),
        monotone=False,
        weighted=True,
        needs_signs=True,
        needs_burden=True,
    ),
    "skato_exact": Entry(
        "exact SKAT-O",
        "SKAT-O with an exact null distribution",
        citations.LEE,
        Family.AGGREGATE,
        ("diggof.engine.aggregate.skato", "ExactSkatO"),
        monotone=False,
        weighted=True,
        needs_signs=True,
        needs_burden=True,
    ),
    "acatv": Entry(
        "ACAT-V",
        "the aggregated Cauchy association test ACAT-V",
        citations.LIU,
        Family.AGGREGATE,
        ("diggof.engine.aggregate.acatv", "AcatV"),
        weighted=True,
    ),
    "omnibus": Entry(
        "omnibus",
        "an omnibus by the Cauchy combination of digGOF with the burden test and SKAT",
        citations.LIU,
        Family.COMBINATION,
        parts=("diggof", "burden", "skat"),
        monotone=False,
        weighted=True,
        needs_signs=True,
        needs_burden=True,
    ),
}
# Tests that are given by a number s, or by a function f(x, y), in place of a name.
PHI = Entry("φ", "the φ-divergence statistic", citations.JAGER_WELLNER, settings=("s",))
CUSTOM = Entry("custom", "a user-defined statistic", settings=("f",))
