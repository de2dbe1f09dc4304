# The import and the QC of a large cohort, shared among jobs by chunks of variants. A small one has none of these.

from diggof.pipeline.resources import import_chunks, qc_chunks, threads_for

IMPORT_CHUNKS = [import_chunks(source, CONFIG.chunks) for source in PLAN.sources]
QC_CHUNKS = qc_chunks(PLAN.size, CONFIG.chunks)
MISSING = expand("work/qc/missing/{chunk}.npz", chunk=range(QC_CHUNKS))
MEASURES = expand("work/qc/measures/{chunk}.npz", chunk=range(QC_CHUNKS))
QC_SETTINGS = PLAN.settings("samples", "id_column", "qc", "chromosomes")
COHORT_THREADS = threads_for(PLAN.size)


wildcard_constraints:
    chunk=r"\d+",


rule import_chunk:
    """Parse one chunk of a large genotype file."""
    output:
        index=temp("work/chunks/{part}/{chunk}.npz"),
        calls=temp("work/chunks/{part}/{chunk}.calls"),
    log:
        "logs/import_chunk/{part}/{chunk}.log",
    conda:
        "../envs/import_chunk.yaml"
    threads: 1
    resources:
        **PLAN.resources("import", jobs=sum(IMPORT_CHUNKS) or 1),
    params:
        **tracked(
            lambda wildcards: PLAN.fileset(wildcards.part),
            n_chunks=lambda wildcards: IMPORT_CHUNKS[int(wildcards.part)],
            **PLAN.settings("calls"),
        ),
    script:
        "../scripts/import_chunk.py"


rule count_missing:
    """Count each person's missing calls in one chunk of the variants."""
    input:
        indexes=INDEXES,
        calls=CALLS,
    output:
        missing="work/qc/missing/{chunk}.npz",
    log:
        "logs/count_missing/{chunk}.log",
    conda:
        "../envs/count_missing.yaml"
    threads: 1
    resources:
        **PLAN.resources("qc", jobs=QC_CHUNKS or 1),
    params:
        **tracked(PLAN.qc_files, n_chunks=QC_CHUNKS, **QC_SETTINGS),
    script:
        "../scripts/count_missing.py"


rule screen_people:
    """Find the people who are called well enough, and their sex."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        missing=MISSING,
    output:
        people="work/qc/people.npz",
    log:
        "logs/screen_people.log",
    conda:
        "../envs/screen_people.yaml"
    threads: COHORT_THREADS
    resources:
        **PLAN.resources("qc"),
    params:
        **tracked(PLAN.qc_files, **QC_SETTINGS),
    script:
        "../scripts/screen_people.py"


rule measure_variants:
    """Measure one chunk of the variants among those people."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        people="work/qc/people.npz",
    output:
        measures="work/qc/measures/{chunk}.npz",
    log:
        "logs/measure_variants/{chunk}.log",
    conda:
        "../envs/measure_variants.yaml"
    threads: 1
    resources:
        **PLAN.resources("qc", jobs=QC_CHUNKS or 1),
    params:
        **tracked(n_chunks=QC_CHUNKS),
    script:
        "../scripts/measure_variants.py"
