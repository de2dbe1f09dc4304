"""diggof: gene-level association tests. Run it with `snakemake --configfile CONFIG --cores N`."""


include: "rules/shared.smk"
include: "rules/plan.smk"
include: "rules/cohort.smk"
include: "rules/sumstats.smk" if PLAN.from_sumstats else "rules/model.smk"
include: "rules/genes.smk"
include: "rules/report.smk"


rule all:
    input:
        "work/checked.json",
        "report.html",
        expand(rules.gather_results.output, trait=PLAN.traits),
        expand(rules.plot_qq.output, trait=PLAN.traits),
        expand(rules.plot_manhattan.output, trait=PLAN.traits),
    default_target: True
