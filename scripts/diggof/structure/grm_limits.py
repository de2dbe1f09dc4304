"""The sizes at which a genetic relationship matrix (GRM) works. The workflow's plan imports this, so it is light."""

from diggof.errors import InputError

MAX_DENSE_PEOPLE = 10_000
MIN_VARIANTS = 500


def too_few_variants(count: int, which: str) -> InputError:
    return InputError(
        f"`mixed_model` needs at least {MIN_VARIANTS} common variants from across the autosomes to tell how people "
        f"are related, and only {count:,} {which}. Add such genotypes to `genotypes`, or give a KING table in "
        "qc.relatives_file and leave `grm` at auto."
    )
