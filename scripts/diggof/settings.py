"""The settings of a run, as frozen types. config/schema.yaml describes each, and holds its default."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

Action = Literal["report", "remove", "skip"]
T = TypeVar("T")


@dataclass(frozen=True)
class TraitSettings:
    type: str
    case: str | None
    transform: str
    time: str | None
    event: str | None


@dataclass(frozen=True)
class MaskSettings:
    labels: tuple[str, ...]
    where: Mapping[str, tuple[str, ...]]
    max_maf: float


@dataclass(frozen=True)
class WeightSettings:
    """At most one source of weights is set. `flat` is Beta(1, 1)."""

    beta: tuple[float, ...]
    column: str | None
    from_sets: bool

    def __bool__(self) -> bool:
        return bool(self.beta or self.column or self.from_sets)


@dataclass(frozen=True)
class CallSettings:
    field: str
    filters: tuple[str, ...]
    min_dp: int
    min_gq: int


@dataclass(frozen=True)
class QcSettings:
    sample_missing: float
    variant_missing: float
    min_maf: float
    min_info: float
    hwe_p: float
    keep_samples: str | None
    exclude_samples: str | None
    keep_variants: str | None
    exclude_variants: str | None
    heterozygosity: Action
    heterozygosity_sd: float
    sex: Action
    sex_column: str | None
    relatives: Action
    kinship: float
    relatives_file: tuple[str, ...]
    relatives_jobs: int | None
    differential_missing: Action
    differential_missing_p: float


@dataclass(frozen=True)
class RareSettings:
    collapse_mac: float
    saddlepoint: bool


@dataclass(frozen=True)
class StudySettings:
    file: str
    columns: Mapping[str, Any]


@dataclass(frozen=True)
class MatchSettings:
    by: str
    allow_selected: bool
    ld_from_study: bool
    min_share: float
    min_panel_mac: float
    min_study_mac: float
    keep_ambiguous: bool
    max_freq_gap: float
    min_n_share: float


@dataclass(frozen=True)
class GroupSettings:
    """All that decides which variants a gene holds, and the weights that files give them."""

    genes: str | None
    sets: str | None
    build: str | None
    window_kb: tuple[float, ...]
    chromosomes: tuple[str, ...]
    annotations: str | None
    frequencies: str | None
    mask_file: str | None
    masks: Mapping[str, MaskSettings]
    weights: WeightSettings


@dataclass(frozen=True)
class Config(GroupSettings):
    genotypes: tuple[str, ...]
    bgen_samples: str | None
    samples: tuple[str, ...]
    id_column: str | None
    traits: Mapping[str, TraitSettings]
    covariates: tuple[str, ...]
    categorical: tuple[str, ...]
    pcs: int
    pcs_file: str | None
    condition_on: tuple[str, ...]
    mixed_model: bool
    grm: Literal["auto", "dense", "sparse"]
    polygenic_predictions: str | None
    calls: CallSettings
    qc: QcSettings
    rare: RareSettings
    sumstats: Mapping[str, StudySettings]
    ld_panel: tuple[str, ...]
    matching: MatchSettings
    fit: str
    tests: tuple[Any, ...]
    methods: tuple[str, ...]
    compare_tests: tuple[str, ...]
    sided: int
    precision: float
    alpha: float
    pathways: tuple[str, ...]
    max_variants: int
    seed: int
    batches: int | None
    chunks: int | None
    traits_per_job: int
    keep_ld: bool | None
    simulated: bool
    output: str

    @property
    def sources(self) -> tuple[str, ...]:
        """The files of calls, on either route."""
        return self.genotypes or self.ld_panel

    @property
    def trait_names(self) -> list[str]:
        return list(self.traits or self.sumstats)

    @property
    def grouping(self) -> GroupSettings:
        return GroupSettings(**{field.name: getattr(self, field.name) for field in fields(GroupSettings)})


def freeze(kind: type[T], value: Mapping[str, Any]) -> T:
    """Settings of this `kind`, from plain values that conform to the schema."""
    hints = get_type_hints(kind)
    return kind(**{name: _frozen(hint, value[name]) for name, hint in hints.items()})


def plain(value: Any) -> Any:
    """Settings as the dicts and lists that JSON and YAML hold."""
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple | list) else value


def _frozen(hint: Any, value: Any) -> Any:
    origin = get_origin(hint)
    if origin is tuple:
        return (value,) if isinstance(value, str) else tuple(value or ())  # run.json lists no single `samples`
    if origin is Mapping:
        return {key: _frozen(get_args(hint)[1], item) for key, item in value.items()}
    return freeze(hint, value) if isinstance(hint, type) and is_dataclass(hint) else value
