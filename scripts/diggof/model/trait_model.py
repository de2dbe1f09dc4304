"""Who is analysed for a trait, and which of its models serves a gene."""

import hashlib
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Generic, TypeVar

from diggof.arrays import Bools, Ints
from diggof.model.interface import Adjustment

GENERAL = "general"
WITH_SEX = "with sex"  # for X outside the pseudo-autosomal regions

Model_co = TypeVar("Model_co", bound=Adjustment, covariant=True)


@dataclass(frozen=True, eq=False)
class TraitModel(Generic[Model_co]):
    people: Ints  # positions among the people of the genotype files
    males: Bools  # over all the people of the genotype files
    parts: Mapping[str, Model_co]  # GENERAL, WITH_SEX, and by its name any chromosome that has a model of its own

    def part(self, chromosomes: Collection[str] = (), *, x_linked: bool = False) -> str:
        """Which of `parts` serves variants on these distinct chromosomes."""
        if x_linked and WITH_SEX in self.parts:
            return WITH_SEX
        own = [name for name in chromosomes if name in self.parts]
        return own[0] if len(own) == len(chromosomes) == 1 else GENERAL

    def null(self, chromosomes: Collection[str] = (), *, x_linked: bool = False) -> Model_co:
        return self.parts[self.part(chromosomes, x_linked=x_linked)]

    @cached_property
    def people_identity(self) -> bytes:
        """Equal for traits of the same people."""
        return hashlib.sha256(self.people.tobytes()).digest()


class LazyParts(Mapping[str, Model_co]):
    """Makes each part when it is used. It holds the last two, as a mixed model has a large one for every chromosome."""

    def __init__(self, names: Collection[str], make: Callable[[str], Model_co]) -> None:
        self._names, self._make = names, lru_cache(2)(make)

    def __getitem__(self, name: str) -> Model_co:
        return self._make(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
