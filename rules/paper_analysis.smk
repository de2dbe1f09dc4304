# The usual workflow and then the paper's two figures of a cohort, for config/crohn.yaml or config/als.yaml.


include: "../Snakefile"


from diggof.paper.cohorts.stand_ins import SAFEGUARDS

# This run's genes, and those of a run with the default safeguards if its results are inside.
COMPARED = {"paper": "{trait}/genes.tsv"}
if all((OUTPUT / SAFEGUARDS / trait / "genes.tsv").exists() for trait in PLAN.traits):
    COMPARED["default"] = f"{SAFEGUARDS}/{{trait}}/genes.tsv"


rule paper:
    default_target: True
    input:
        rules.all.input,
        expand("{trait}/paper_qq.png", trait=PLAN.traits),
        expand("{trait}/null_distributions.png", trait=PLAN.traits),


rule plot_calibration:
    """The paper's QQ figure, and how many genes each method rejects."""
    input:
        **COMPARED,
    output:
        png="{trait}/paper_qq.png",
        pdf="{trait}/paper_qq.pdf",
        numbers="{trait}/paper_qq.tsv",
        calibration="{trait}/calibration.tsv",
    log:
        "logs/plot_calibration/{trait}.log",
    conda:
        "../envs/plot_calibration.yaml"
    threads: 1
    resources:
        **PLAN.resources("tables"),
    params:
        **tracked(
            trait=PLAN.trait_name,
            tests=PLAN.test_names,
            **PLAN.settings("methods", "alpha", "simulated"),
        ),
    script:
        "../scripts/plot_calibration.py"


rule plot_gene_nulls:
    """The null distribution of HC in the top genes."""
    input:
        details="work/traits/{trait}/details.npz",
    output:
        png="{trait}/null_distributions.png",
        pdf="{trait}/null_distributions.pdf",
        numbers="{trait}/null_distributions.tsv",
    log:
        "logs/plot_gene_nulls/{trait}.log",
    conda:
        "../envs/plot_gene_nulls.yaml"
    threads: 1
    resources:
        **PLAN.resources("tables"),
    params:
        **tracked(**PLAN.settings("seed", "simulated")),
    script:
        "../scripts/plot_gene_nulls.py"


# The Snakefile has included guard.smk already, before these rules.
guard_outputs(TRAIT_FOLDERS, INPUT_FILES)
