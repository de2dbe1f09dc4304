"""What the rules need to know of a config. It reads no table, as each job on a cluster parses it again."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from diggof.config.load import (
    function_files,
    input_files,
    needs_signs,
    require_files,
    tests_by_method,
    uses_saddlepoint,
)
from diggof.engine.spec import parse_test
from diggof.io.conditioning import condition_files
from diggof.io.genotypes.filesets import companions
from diggof.io.gwas.metadata import metadata_file
from diggof.io.samples.prediction_list import prediction_files
from diggof.names import trait_folders
from diggof.pipeline.resources import default_batches, guess_size, requests, threads_for_traits
from diggof.settings import Config, GroupSettings, RareSettings, TraitSettings
from diggof.structure.grm_limits import MAX_DENSE_PEOPLE

GROUP_FILES = ("genes", "sets", "annotations", "frequencies", "mask_file")
_QC_LISTS = ("keep_samples", "exclude_samples", "keep_variants", "exclude_variants")
_KEEP_LD_BYTES = 1e9
_PEOPLE_WITH_PREDICTIONS = 500_000  # times traits, in one job


class Plan:
    def __init__(self, config: Config) -> None:
        require_files(config)
        self.config = config
        self.from_sumstats = bool(config.sumstats)
        self.sources = config.sources
        self.traits = trait_folders(config.traits or config.sumstats)
        tables = [table.file for table in config.sumstats.values()]
        self.size = guess_size(self.sources, config.samples, tables)
        folders, self.group_size = list(self.traits), min(self._most_traits_per_job(), len(self.traits))
        # Each group of traits, by its first.
        self.trait_groups = {
            folders[k]: folders[k : k + self.group_size] for k in range(0, len(folders), self.group_size)
        }
        self.group_of = {trait: first for first, group in self.trait_groups.items() for trait in group}
        self.trait_threads = threads_for_traits(self.size, len(folders))
        self.tests = tests_by_method(config)
        self.needs_signs = needs_signs(config)
        self.test_names = list(self.tests[config.methods[0]])
        self.n_batches: int = config.batches or default_batches(self.size)
        self.keep_ld = self.size.file_bytes < _KEEP_LD_BYTES if config.keep_ld is None else config.keep_ld

        self.files = list(input_files(config))
        self.group_files = [getattr(config, key) for key in GROUP_FILES]
        self.qc_files = [*config.samples, *(getattr(config.qc, key) for key in _QC_LISTS), *config.qc.relatives_file]
        self.predictions = prediction_files(config.polygenic_predictions, config.traits)
        self.model_files = [*config.samples, *self.predictions.values(), *condition_files(config.condition_on)]
        self.function_files = function_files(config.tests)

    def _most_traits_per_job(self) -> int:
        """Mixed models share no work, and they and predictions hold a model for every chromosome."""
        if self.from_sumstats or self.config.mixed_model:
            return 1
        room = max(1, int(_PEOPLE_WITH_PREDICTIONS / self.size.people))
        return (
            min(self.config.traits_per_job, room) if self.config.polygenic_predictions else self.config.traits_per_job
        )

    def settings(self, *keys: str) -> dict[str, Any]:
        return {key: getattr(self.config, key) for key in keys}

    def resources(
        self,
        kind: str,
        *,
        scattered: bool = False,
        jobs: int = 1,
        traits: int = 1,
        processes: int = 1,
        grm: bool = False,
    ) -> dict[str, Callable[..., int]]:
        """With `grm`, the step holds a mixed model's matrices, if the run has any."""
        most = {"auto": MAX_DENSE_PEOPLE, "dense": math.inf, "sparse": 0}[self.config.grm]
        side = min(self.size.people, most) if grm and self.config.mixed_model else 0
        return requests(kind, self.size, self.n_batches if scattered else jobs, traits, processes, side)

    def fileset(self, part: int | str) -> list[str]:
        """A genotype file and its companions."""
        source = self.sources[int(part)]
        return [source, *map(str, companions(source))]

    def files_of_kind(self, wildcards: Any) -> list[str]:
        """The input files that hold genotypes, or all the others."""
        genotypes = [file for part in range(len(self.sources)) for file in self.fileset(part)]
        return genotypes if wildcards.kind == "genotypes" else [f for f in self.files if f not in genotypes]

    def trait_name(self, wildcards: Any) -> str:
        return self.traits[wildcards.trait]

    def trait_settings(self, wildcards: Any) -> Any:
        return (self.config.traits or self.config.sumstats)[self.trait_name(wildcards)]

    def group_traits(self, wildcards: Any) -> dict[str, str]:
        """The traits of a job's group, by their folders."""
        return {folder: self.traits[folder] for folder in self.trait_groups[wildcards.trait]}

    def group_specs(self, wildcards: Any) -> dict[str, TraitSettings]:
        return {name: self.config.traits[name] for name in self.group_traits(wildcards).values()}

    def study_files(self, wildcards: Any) -> list[Any]:
        table = self.trait_settings(wildcards).file
        return [table, metadata_file(table)]

    @property
    def group_settings(self) -> GroupSettings:
        return self.config.grouping

    @property
    def marker_rules(self) -> dict[str, Any]:
        """The fields of `MarkerRules`, whose module needs numpy."""
        rules = {"max_markers": self.config.max_variants, "beta": self.config.weights.beta}
        if self.from_sumstats:
            return rules
        burden = any(parse_test(test).entry.needs_burden for test in self.config.tests)
        return rules | {"collapse_mac": self.rare.collapse_mac, "saddlepoint": self.rare.saddlepoint, "burden": burden}

    @property
    def testing(self) -> dict[str, Any]:
        """The fields of `Testing`."""
        return {"tests": self.tests, **self.settings("fit", "sided", "precision", "seed", "alpha")}

    @property
    def rare(self) -> RareSettings:
        return replace(self.config.rare, saddlepoint=uses_saddlepoint(self.config))
