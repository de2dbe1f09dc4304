"""The table of p-value methods. Their modules are loaded when first used."""

from dataclasses import dataclass

from diggof.engine.spec import TestSpec


@dataclass(frozen=True)
class Method:
    """A module with `tails(queries, null)`, what it cannot do, and how far off it can be."""

    module: str
    simulates: bool = False  # only simulation can truncate p-values from below
    caveat: str | None = None


METHODS = {
    "auto": Method("diggof.engine.pvalues.auto", simulates=True),
    "simulation": Method("diggof.engine.pvalues.simulation.sampling", simulates=True),
    "independent": Method(
        "diggof.engine.pvalues.analytic.independent",
        caveat="`independent` ignores LD, so its p-values can be too small by many orders of magnitude.",
    ),
    "exact": Method("diggof.engine.pvalues.analytic.equal_correlation"),
    "wam": Method(
        "diggof.engine.pvalues.analytic.wam",
        caveat="`wam` is an approximation that can be a million times too small at genome-wide significance.",
    ),
    "loess": Method(
        "diggof.engine.pvalues.analytic.loess",
        caveat="`loess` is an approximation that can be hundreds of times off at genome-wide significance.",
    ),
    "ecc": Method(
        "diggof.engine.pvalues.analytic.ecc",
        caveat="`ecc` is an approximation that can be a hundred times too small at genome-wide significance.",
    ),
    "moments": Method(
        "diggof.engine.pvalues.analytic.moments",
        caveat="`moments` is an approximation that can be seven times off at genome-wide significance.",
    ),
}
METHOD_NAMES = tuple(METHODS)


def supports(method: str, spec: TestSpec) -> bool:
    """Whether the method can give this test's p-value."""
    return METHODS[method].simulates or spec.alpha0 == 0


def caveat(method: str) -> str | None:
    """How far off an approximation can be; None for a method that gives the true null probability."""
    return METHODS[method].caveat
