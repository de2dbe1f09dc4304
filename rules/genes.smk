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
    """The correlation of each gene's scores."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        model="work/traits/{trait}/model.npz",
        scores="work/traits/{trait}/scores/{batch}.npz",
    output:
        ld=(str if PLAN.keep_ld else temp)("work/traits/{trait}/ld/{batch}.bin"),
    log:
        "logs/estimate_ld/{trait}/{batch}.log",
    conda:
        "../envs/estimate_ld.yaml"
    threads: 1
    resources:
        **PLAN.resources("matrices", scattered=True),
    params:
        **tracked(**PLAN.settings("max_variants")),
    script:
        "../scripts/estimate_ld.py"


rule compute_pvalues:
    """Every test and method, on each gene of a batch."""
    input:
        summary="work/traits/{trait}/summary.json",
        scores="work/traits/{trait}/scores/{batch}.npz",
        ld="work/traits/{trait}/ld/{batch}.bin",
    output:
        pvalues="work/traits/{trait}/pvalues/{batch}.npz",
    log:
        "logs/compute_pvalues/{trait}/{batch}.log",
    conda:
        "../envs/compute_pvalues.yaml"
    threads: 1
    resources:
        **PLAN.resources("pvalues", scattered=True),
    params:
        **tracked(
            PLAN.function_files,
            tests=PLAN.tests,
            from_sumstats=PLAN.from_sumstats,
            **PLAN.settings("fit", "sided", "precision", "seed", "alpha"),
        ),
    script:
        "../scripts/compute_pvalues.py"


rule gather_results:
    """Join the batches into a trait's tables."""
    input:
        variants=VARIANTS,
        groups=f"work/{GROUPING}.npz",
        status=[] if PLAN.from_sumstats else ["work/traits/{trait}/status.npz"],
        scores=expand("work/traits/{{trait}}/scores/{batch}.npz", batch=BATCHES),
        pvalues=expand("work/traits/{{trait}}/pvalues/{batch}.npz", batch=BATCHES),
    output:
        genes=report("{trait}/genes.tsv", category="{trait}", labels={"result": "Genes"}),
        variants="{trait}/variants.tsv.gz",
        tabix="{trait}/variants.tsv.gz.tbi",
        members="{trait}/members.tsv.gz",
        details="work/traits/{trait}/details.npz",
        notes="work/traits/{trait}/gather.json",
    log:
        "logs/gather_results/{trait}.log",
    conda:
        "../envs/gather_results.yaml"
    threads: 1
    resources:
        **PLAN.resources("tables"),
    params:
        **tracked(trait=PLAN.trait_name, tests=PLAN.tests, **PLAN.settings("simulated")),
    script:
        "../scripts/gather_results.py"
