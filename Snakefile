# diggof: gene-level association tests. Run it with `snakemake --configfile CONFIG --cores N`.


include: "rules/shared.smk"
include: "rules/plan.smk"
include: "rules/files.smk"
include: "rules/chunks.smk"
include: "rules/relatives.smk"
include: "rules/cohort.smk"
include: "rules/mixed.smk"
include: SOURCE_OF_SCORES
include: "rules/genes.smk"
include: "rules/findings.smk"
include: "rules/report.smk"


rule all:
    default_target: True
    input:
        "work/checked.json",
        "report.html",
        rules.gather_results.output,
        rules.find_loci.output.tables,
        PATHWAY_TABLES,
        rules.plot_qq.output,
        rules.plot_manhattan.output,


include: "rules/guard.smk"
