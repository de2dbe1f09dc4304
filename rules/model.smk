# Scores from genotypes: principal components, a null model per trait, and marginal scores.


rule compute_pcs:
    """Principal components of LD-pruned common variants, or the user's own."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        qc="work/qc.npz",
    output:
        pcs="work/pcs.npz",
        table="qc/pcs.tsv",
        notes="work/notes/pcs.json",
    log:
        "logs/compute_pcs.log",
    conda:
        "../envs/compute_pcs.yaml"
    threads: COHORT_THREADS if CONFIG.pcs and not CONFIG.pcs_file else 1
    resources:
        **PLAN.resources("cohort"),
    params:
        **tracked([CONFIG.pcs_file], **PLAN.settings("pcs", "pcs_file", "seed", "mixed_model")),
    script:
        "../scripts/compute_pcs.py"


rule compare_missingness:
    """Apply each trait's own filters: Hardy-Weinberg, and missingness that differs between cases and controls."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        qc="work/qc.npz",
    output:
        status="work/traits/{trait}/status.npz",
        notes="work/traits/{trait}/missingness.json",
    log:
        "logs/compare_missingness/{trait}.log",
    conda:
        "../envs/compare_missingness.yaml"
    threads: COHORT_THREADS
    resources:
        **PLAN.resources("qc", traits=PLAN.group_size),
    params:
        **tracked(
            CONFIG.samples,
            traits=PLAN.group_traits,
            specs=PLAN.group_specs,
            **PLAN.settings("samples", "id_column", "qc"),
        ),
    script:
        "../scripts/compare_missingness.py"


rule fit_null:
    """Fit each trait on its covariates."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        qc="work/qc.npz",
        pcs="work/pcs.npz",
        grm=GRM,
    output:
        model="work/traits/{trait}/model.npz",
        summary="work/traits/{trait}/summary.json",
        tables="work/traits/{trait}/tables.npz",
        notes="work/traits/{trait}/model.json",
    log:
        "logs/fit_null/{trait}.log",
    conda:
        "../envs/fit_null.yaml"
    threads: 1
    resources:
        **PLAN.resources("tables", traits=PLAN.group_size, grm=True),
    params:
        **tracked(
            PLAN.model_files,
            predictions=PLAN.predictions,
            traits=PLAN.group_traits,
            specs=PLAN.group_specs,
            **PLAN.settings("samples", "id_column", "covariates", "categorical", "condition_on"),
        ),
    script:
        "../scripts/fit_null.py"


rule compute_scores:
    """Marginal scores of a batch's variants."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        groups=f"work/{GROUPING}.npz",
        status="work/traits/{trait}/status.npz",
        model="work/traits/{trait}/model.npz",
        grm=GRM,
    output:
        scores="work/traits/{trait}/scores/{batch}.npz",
    log:
        "logs/compute_scores/{trait}/{batch}.log",
    conda:
        "../envs/compute_scores.yaml"
    threads: 1
    resources:
        **PLAN.resources("scores", scattered=True, traits=PLAN.group_size, grm=True),
    params:
        **tracked(n_batches=PLAN.n_batches, saddlepoint=PLAN.rare.saddlepoint),
    script:
        "../scripts/compute_scores.py"


SOURCE_NOTES = (
    rules.compute_pcs.output.notes,
    *([rules.compute_grm.output.notes] if GRM else []),
    rules.compare_missingness.output.notes,
    rules.fit_null.output.notes,
)
