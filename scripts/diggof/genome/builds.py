"""The human genome builds: chromosome lengths and pseudo-autosomal regions (PARs)."""

import re
from collections.abc import Mapping

import numpy as np

from diggof.arrays import Bools, Ints
from diggof.genome.chromosomes import AUTOSOMES, normalise

BUILDS = ("NCBI36", "GRCh37", "GRCh38")

_NAMES = {
    "NCBI36": r"hg18|(?:b|build|ncbi|ncbibuild|grch)?36(?:\.\d)?",
    "GRCh37": r"hg19|hs37d5|(?:human)?g1kv37|(?:b|build|ncbi|ncbibuild|hg|grch)?37(?:\.p?\d+)?",
    "GRCh38": r"hs38(?:dh|d1)?|(?:b|build|ncbi|ncbibuild|hg|grch)?38(?:\.p?\d+)?",
}

_LENGTHS = (
    (247_249_719, 249_250_621, 248_956_422),
    (242_951_149, 243_199_373, 242_193_529),
    (199_501_827, 198_022_430, 198_295_559),
    (191_273_063, 191_154_276, 190_214_555),
    (180_857_866, 180_915_260, 181_538_259),
    (170_899_992, 171_115_067, 170_805_979),
    (158_821_424, 159_138_663, 159_345_973),
    (146_274_826, 146_364_022, 145_138_636),
    (140_273_252, 141_213_431, 138_394_717),
    (135_374_737, 135_534_747, 133_797_422),
    (134_452_384, 135_006_516, 135_086_622),
    (132_349_534, 133_851_895, 133_275_309),
    (114_142_980, 115_169_878, 114_364_328),
    (106_368_585, 107_349_540, 107_043_718),
    (100_338_915, 102_531_392, 101_991_189),
    (88_827_254, 90_354_753, 90_338_345),
    (78_774_742, 81_195_210, 83_257_441),
    (76_117_153, 78_077_248, 80_373_285),
    (63_811_651, 59_128_983, 58_617_616),
    (62_435_964, 63_025_520, 64_444_167),
    (46_944_323, 48_129_895, 46_709_983),
    (49_691_432, 51_304_566, 50_818_468),
    (154_913_754, 155_270_560, 156_040_895),
    (57_772_954, 59_373_566, 57_227_415),
)
LENGTHS = {
    build: dict(zip((*AUTOSOMES, "X", "Y"), lengths, strict=True))
    for build, lengths in zip(BUILDS, zip(*_LENGTHS, strict=True), strict=True)
}
# The first and last base of X between the two PARs.
NON_PAR = {
    "NCBI36": (2_709_521, 154_584_237),
    "GRCh37": (2_699_521, 154_931_043),
    "GRCh38": (2_781_480, 155_701_382),
}


def build_named(name: str) -> str | None:
    """The build that hg19, b37, GRCh37.p13, GRCh37/hg19 and the like stand for. None if there is no such one."""
    words = re.sub(r"[\s_-]", "", name.lower()).replace("(", "/").rstrip(")").split("/")
    builds = {next((build for build, names in _NAMES.items() if re.fullmatch(names, word)), None) for word in words}
    return builds.pop() if len(builds) == 1 else None


def in_par(pos: Ints | int, build: str | None) -> Bools:
    """Whether positions on X are pseudo-autosomal. With no build, only where GRCh37 and GRCh38 agree.

    Position 0 means unknown, and counts as outside the PARs, like most of X.
    """
    first, last = NON_PAR[build] if build else (NON_PAR["GRCh37"][0], NON_PAR["GRCh38"][1])
    places = np.asarray(pos)
    return ((places > 0) & (places < first)) | (places > last)


def build_of_contigs(contigs: Mapping[str, int]) -> str | None:
    """The build with these chromosome lengths, or None if they show no build or several."""
    shown = {
        build for name, length in contigs.items() for build in BUILDS if LENGTHS[build].get(normalise(name)) == length
    }
    return shown.pop() if len(shown) == 1 else None
