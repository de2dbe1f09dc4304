# The search for relatives of a large cohort, shared among jobs. run_qc searches a smaller one by itself.

from diggof.qc.search_scope import handling_of, search_jobs

HANDLING = handling_of(CONFIG)
N_SCREENS = search_jobs(PLAN.size.people, CONFIG.qc, HANDLING)
SCREENS = expand("work/relatives/{part}.npz", part=range(N_SCREENS))


rule plan_kinship:
    """Choose the people and markers of the search for relatives."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        missing=MISSING,
        measures=MEASURES,
    output:
        screen="work/kinship.npz",
    log:
        "logs/plan_kinship.log",
    conda:
        "../envs/plan_kinship.yaml"
    threads: COHORT_THREADS
    resources:
        **PLAN.resources("cohort"),
    params:
        **tracked(PLAN.qc_files, handling=HANDLING, **QC_SETTINGS),
    script:
        "../scripts/plan_kinship.py"


rule screen_relatives:
    """Find the pairs that may be related, among a share of all pairs."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        screen="work/kinship.npz",
    output:
        pairs="work/relatives/{part}.npz",
    log:
        "logs/screen_relatives/{part}.log",
    conda:
        "../envs/screen_relatives.yaml"
    threads: 1
    resources:
        **PLAN.resources("cohort"),
    params:
        **tracked(n_parts=N_SCREENS),
    script:
        "../scripts/screen_relatives.py"
