# The relationship matrices of the mixed model. Every step that scores genotypes reads them.

GRM = ["work/grm.npz", "work/grm.npy"] if CONFIG.mixed_model else []


rule compute_grm:
    """The genetic relationship matrix, whole and without each chromosome."""
    input:
        indexes=INDEXES,
        calls=CALLS,
        qc="work/qc.npz",
    output:
        grm="work/grm.npz",
        matrices="work/grm.npy",
        notes="work/notes/grm.json",
    log:
        "logs/compute_grm.log",
    conda:
        "../envs/compute_grm.yaml"
    threads: 1
    resources:
        **PLAN.resources("cohort", grm=True),
    params:
        **tracked(grm=CONFIG.grm, pairs_given=bool(CONFIG.qc.relatives_file)),
    script:
        "../scripts/compute_grm.py"
