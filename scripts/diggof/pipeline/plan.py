"""What the rules need to know of a config. It reads no table, as each job on a cluster parses it again."""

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
from diggof.io.conditioning import condition_files
from diggof.io.genotypes.filesets import companions
from diggof.io.gwas.metadata import metadata_file
from diggof.names import trait_folders
from diggof.pipeline.resources import default_batches, guess_size, requests
from diggof.settings import Config, GroupSettings, RareSettings

GROUP_FILES = ("genes", "sets", "annotations", "frequencies", "mask_file")
_QC_LISTS = ("keep_samples", "exclude_samples", "keep_variants", "exclude_variants")
_KEEP_LD_BYTES = 1e9


class Plan:
    def __init__(self, config: Config) -> None:
        require_files(config)
        self.config = config
        self.from_sumstats = bool(config.sumstats)
        self.sources = config.sources
        self.traits = trait_folders(config.traits or config.sumstats)
        self.tests = tests_by_method(config)
        self.needs_signs = needs_signs(config)
        self.test_names = list(self.tests[config.methods[0]])
        tables = [table.file for table in config.sumstats.values()]
        self.size = guess_size(self.sources, config.samples, tables)
        self.n_batches: int = config.batches or default_batches(self.size)
        self.keep_ld = self.size.file_bytes < _KEEP_LD_BYTES if config.keep_ld is None else config.keep_ld

        self.files = list(input_files(config))
        self.group_files = [getattr(config, key) for key in GROUP_FILES]
        self.qc_files = [config.samples, *(getattr(config.qc, key) for key in _QC_LISTS), *config.qc.relatives_file]
        self.model_files = [config.samples, *condition_files(config.condition_on)]
        self.function_files = function_files(config.tests)

    def settings(self, *keys: str) -> dict[str, Any]:
        return {key: getattr(self.config, key) for key in keys}

    def resources(self, kind: str, *, scattered: bool = False) -> dict[str, Callable[..., int]]:
        return requests(kind, self.size, self.n_batches if scattered else 1)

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

    def study_files(self, wildcards: Any) -> list[Any]:
        table = self.trait_settings(wildcards).file
        return [table, metadata_file(table)]

    @property
    def group_settings(self) -> GroupSettings:
        return self.config.grouping

    @property
    def rare(self) -> RareSettings:
        return replace(self.config.rare, saddlepoint=uses_saddlepoint(self.config))
