# From the input files to people and variants that passed QC. An LD panel takes the same way.


# It goes first by priority. Were it an input of the other steps, any new setting would repeat them all; and
# marked ancient(), it would hide their own changes from Snakemake and leave stale results.
rule check_inputs:
    """Stop on bad input before any work is done."""
    output:
        notes="work/checked.json",
    log:
        "logs/check_inputs.log",
    priority: 100
    localrule: True
    conda:
        "../envs/check_inputs.yaml"
    threads: 1
    resources:
        **PLAN.resources("tables"),
    params:
        **tracked(PLAN.files, config=CONFIG),
    script:
        "../scripts/check_inputs.py"


rule import_genotypes:
    """Parse one genotype file, once, or join its chunks."""
    input:
        chunks=chunks_of_part("npz"),
        calls=chunks_of_part("calls"),
    output:
        index="work/genotypes/{part}.npz",
        calls="work/genotypes/{part}.calls",
        notes="work/notes/import_{part}.json",
    log:
        "logs/import_genotypes/{part}.log",
    conda:
        "../envs/import_genotypes.yaml"
    threads: 1
    resources:
        **PLAN.resources("import"),
    params:
        **tracked(
            lambda wildcards: PLAN.fileset(wildcards.part),
            route=lambda wildcards: bed_route(PLAN.fileset(wildcards.part)[0]),
            **PLAN.settings("calls", "build", "bgen_samples"),
        ),
    script:
        "../scripts/import_genotypes.py"


rule run_qc:
    """Drop people, then variants, each with its reason."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        missing=MISSING,
        measures=MEASURES,
        screens=SCREENS,
    output:
        qc="work/qc.npz",
        samples="qc/samples.tsv",
        relatives="qc/relatives.tsv",
        notes="work/notes/qc.json",
    log:
        "logs/run_qc.log",
    conda:
        "../envs/run_qc.yaml"
    threads: COHORT_THREADS
    resources:
        **PLAN.resources("cohort"),
    params:
        **tracked(PLAN.qc_files, is_panel=PLAN.from_sumstats, handling=HANDLING, **QC_SETTINGS),
    script:
        "../scripts/run_qc.py"


rule tabulate_variants:
    """List each variant's status, after the shared filters and each trait's own."""
    input:
        qc="work/qc.npz",
        traits=expand("work/traits/{trait}/status.npz", trait=[] if PLAN.from_sumstats else PLAN.trait_groups),
    output:
        variants="qc/variants.tsv.gz",
    log:
        "logs/tabulate_variants.log",
    conda:
        "../envs/tabulate_variants.yaml"
    threads: 1
    resources:
        **PLAN.resources("tables"),
    params:
        **tracked(groups=[] if PLAN.from_sumstats else list(PLAN.trait_groups.values())),
    script:
        "../scripts/tabulate_variants.py"
