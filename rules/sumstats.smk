# Scores from summary statistics, matched to the LD panel.


rule match_sumstats:
    """Read a GWAS, guard against its faults, and align it with the panel."""
    input:
        qc="work/qc.npz",
    output:
        matched="work/traits/{trait}/matched.npz",
        table="{trait}/matching.tsv.gz",
        notes="work/traits/{trait}/matching.json",
    log:
        "logs/match_sumstats/{trait}.log",
    conda:
        "../envs/match_sumstats.yaml"
    threads: 1
    resources:
        **PLAN.resources("tables"),
    params:
        **tracked(
            PLAN.study_files,
            trait=PLAN.trait_name,
            columns=lambda wildcards: PLAN.trait_settings(wildcards).columns,
            needs_signs=PLAN.needs_signs,
            **PLAN.settings("matching", "build", "chromosomes"),
        ),
    script:
        "../scripts/match_sumstats.py"


rule describe_panel:
    """The panel's people, whose LD stands for that of the study."""
    input:
        qc="work/qc.npz",
    output:
        model="work/traits/{trait}/model.npz",
        summary="work/traits/{trait}/summary.json",
    log:
        "logs/describe_panel/{trait}.log",
    localrule: True
    conda:
        "../envs/describe_panel.yaml"
    threads: 1
    resources:
        **PLAN.resources("light"),
    params:
        **tracked(),
    script:
        "../scripts/describe_panel.py"


rule take_scores:
    """The matched z-scores of a batch's genes."""
    input:
        groups=f"work/{GROUPING}.npz",
        matched=VARIANTS,
    output:
        scores="work/traits/{trait}/scores/{batch}.npz",
    log:
        "logs/take_scores/{trait}/{batch}.log",
    conda:
        "../envs/take_scores.yaml"
    threads: 1
    resources:
        **PLAN.resources("scores", scattered=True),
    params:
        **tracked(n_batches=PLAN.n_batches),
    script:
        "../scripts/take_scores.py"


SOURCE_NOTES = (rules.match_sumstats.output.notes,)
