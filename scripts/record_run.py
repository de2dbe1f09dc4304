"""Write run.json."""

import json
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

from diggof.pipeline.step import step
from diggof.results.run_record import combined_entry, findings_entry, read_lists, run_record, trait_entry

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with step(snakemake) as out:
    files, params = snakemake.input, snakemake.params
    models = {
        folder: model for path in files.summaries for folder, model in json.loads(Path(path).read_bytes()).items()
    }
    traits = {
        name: trait_entry(folder, models[folder], genes, params.tests, params.config)
        for (folder, name), genes in zip(params.traits.items(), files.genes, strict=True)
    }
    for entry, loci, pathways in zip_longest(traits.values(), files.loci, files.pathways):
        entry |= findings_entry(loci, pathways, params.config.alpha)
    for entry, path in zip(traits.values(), files.combined, strict=False):
        entry["combined"] = combined_entry(path, params.config.alpha)
    warnings = [note for note in read_lists([files.checked]) if note["level"] == "warning"]
    notes = warnings + read_lists(files.notes)
    # The checksums may date from before the study was moved.
    inputs = [item | {"path": path} for item, path in zip(read_lists(files.checksums), params.paths, strict=True)]
    record = run_record(params.config, params.versions, inputs, notes, traits)
    out["run"].write_text(json.dumps(record, indent=1) + "\n")
