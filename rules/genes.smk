# From scores to a p-value for every gene, scattered over batches of genes.


rule group_variants:
    """Put variants into genes or sets, and apply the masks."""
    input:
        indexes=INDEXES,
        variants=VARIANTS,
    output:
        groups=f"work/{GROUPING}.npz",
        notes=f"work/{GROUPING}.json",
    log:
        "logs/group_variants/{trait}.log" if PLAN.from_sumstats else "logs/group_variants.log",
    conda:
        "../envs/group_variants.yaml"
    threads: 1
    resources:
        **PLAN.resources("tables"),
    params:
        **tracked(PLAN.group_files, settings=PLAN.group_settings),
    script:
        "../scripts/group_variants.py"


rule estimate_ld:
    """Each gene's record: its markers, their scores and their correlation."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        model="work/traits/{trait}/model.npz",
        grm=GRM,
        scores="work/traits/{trait}/scores/{batch}.npz",
    output:
        records=(str if PLAN.keep_ld else temp)("work/traits/{trait}/records/{batch}.zip"),
    log:
        "logs/estimate_ld/{trait}/{batch}.log",
    conda:
        "../envs/estimate_ld.yaml"
    threads: 1
    resources:
        **PLAN.resources("matrices", scattered=True, traits=PLAN.group_size, grm=True),
    params:
        **tracked(markers=PLAN.marker_rules, from_sumstats=PLAN.from_sumstats),
    script:
        "../scripts/estimate_ld.py"


rule compute_pvalues:
    """Every test and method, on each gene of a batch."""
    input:
        records="work/traits/{trait}/records/{batch}.zip",
    output:
        pvalues="work/traits/{trait}/pvalues/{batch}.npz",
    log:
        "logs/compute_pvalues/{trait}/{batch}.log",
    conda:
        "../envs/compute_pvalues.yaml"
    threads: 1
    resources:
        **PLAN.resources("pvalues", scattered=True, traits=PLAN.group_size),
    params:
        **tracked(PLAN.function_files, testing=PLAN.testing),
    script:
        "../scripts/compute_pvalues.py"


MODEL_TABLES = {"missingness": "missingness.tsv", "estimates": "model.tsv", "samples": "samples.tsv"}
MASKED = bool(CONFIG.masks or CONFIG.mask_file)


rule gather_results:
    """Join the batches into each trait's tables."""
    input:
        files_of_all(work_of),
    output:
        **{key: each_trait(name) for key, name in MODEL_TABLES.items() if not PLAN.from_sumstats},
        **({"combined": each_trait("genes_combined.tsv", "Genes over their masks")} if MASKED else {}),
        genes=each_trait("genes.tsv", "Genes"),
        variants=each_trait("variants.tsv.gz"),
        tabix=each_trait("variants.tsv.gz.tbi"),
        members=each_trait("members.tsv.gz"),
        details=expand("work/traits/{trait}/details.npz", trait=PLAN.traits),
        notes="work/notes/gather.json",
    log:
        "logs/gather_results.log",
    conda:
        "../envs/gather_results.yaml"
    threads: PLAN.trait_threads
    resources:
        **PLAN.resources("tables", traits=len(PLAN.traits), processes=PLAN.trait_threads),
    params:
        **tracked(
            sources=[{"name": name, "folder": trait, **work_of(trait)} for trait, name in PLAN.traits.items()],
            tests=PLAN.tests,
            **PLAN.settings("simulated"),
        ),
    script:
        "../scripts/gather_results.py"
