# The plots, the record of the run, and the page that joins them.

from types import SimpleNamespace

KINDS = ["genotypes", "tables"]
NOTES = [
    *expand(rules.import_genotypes.output.notes, part=range(len(INDEXES))),
    rules.run_qc.output.notes,
    *SOURCE_NOTES,
    rules.group_variants.output.notes,
    rules.gather_results.output.notes,
    rules.find_loci.output.notes,
    *([rules.find_pathways.output.notes] if CONFIG.pathways else []),
]


rule plot_qq:
    """Each trait's QQ plot."""
    input:
        genes=each_trait("genes.tsv"),
    output:
        png=each_trait("qq.png", "QQ plot"),
        pdf=each_trait("qq.pdf"),
    log:
        "logs/plot_qq.log",
    localrule: True
    conda:
        "../envs/plot_qq.yaml"
    threads: PLAN.trait_threads
    resources:
        **PLAN.resources("light", traits=len(PLAN.traits), processes=PLAN.trait_threads),
    params:
        **tracked(traits=CONFIG.trait_names, tests=PLAN.test_names, **PLAN.settings("methods", "alpha", "simulated")),
    script:
        "../scripts/plot_qq.py"


rule plot_manhattan:
    """Each trait's Manhattan plot."""
    input:
        genes=each_trait("genes.tsv"),
    output:
        png=each_trait("manhattan.png", "Manhattan plot"),
        pdf=each_trait("manhattan.pdf"),
    log:
        "logs/plot_manhattan.log",
    localrule: True
    conda:
        "../envs/plot_manhattan.yaml"
    threads: PLAN.trait_threads
    resources:
        **PLAN.resources("light", traits=len(PLAN.traits), processes=PLAN.trait_threads),
    params:
        **tracked(traits=CONFIG.trait_names, tests=PLAN.test_names, **PLAN.settings("methods", "alpha", "simulated")),
    script:
        "../scripts/plot_manhattan.py"


rule hash_inputs:
    """Checksums for the record. Those of the genotypes outlast a change to any table."""
    output:
        checksums="work/checksums/{kind,genotypes|tables}.json",
    log:
        "logs/hash_inputs/{kind}.log",
    conda:
        "../envs/hash_inputs.yaml"
    threads: 1
    resources:
        **PLAN.resources("light"),
    params:
        **tracked(PLAN.files_of_kind),
    script:
        "../scripts/hash_inputs.py"


rule record_run:
    """Write run.json."""
    input:
        checked="work/checked.json",
        checksums=expand("work/checksums/{kind}.json", kind=KINDS),
        genes=expand("{trait}/genes.tsv", trait=PLAN.traits),
        combined=each_trait("genes_combined.tsv") if MASKED else [],
        loci=each_trait("loci.tsv"),
        pathways=PATHWAY_TABLES,
        summaries=expand("work/traits/{trait}/summary.json", trait=PLAN.trait_groups),
        notes=expand(NOTES, trait=PLAN.trait_groups),
    output:
        run="run.json",
    log:
        "logs/record_run.log",
    localrule: True
    conda:
        "../envs/record_run.yaml"
    threads: 1
    resources:
        **PLAN.resources("light"),
    params:
        **tracked(
            config=CONFIG,
            versions=VERSIONS,
            traits=PLAN.traits,
            tests=PLAN.test_names,
            paths=[path for kind in KINDS for path in PLAN.files_of_kind(SimpleNamespace(kind=kind))],
        ),
    script:
        "../scripts/record_run.py"


rule write_report:
    """One page that a collaborator can read alone."""
    input:
        run="run.json",
        samples="qc/samples.tsv",
        variants="qc/variants.tsv.gz",
        pcs=[] if PLAN.from_sumstats else "qc/pcs.tsv",
        models=[] if PLAN.from_sumstats else expand("{trait}/model.tsv", trait=PLAN.traits),
        matching=expand("{trait}/matching.tsv.gz", trait=PLAN.traits) if PLAN.from_sumstats else [],
        genes=expand("{trait}/genes.tsv", trait=PLAN.traits),
        scored=expand("{trait}/variants.tsv.gz", trait=PLAN.traits),
        members=expand("{trait}/members.tsv.gz", trait=PLAN.traits),
        details=expand("work/traits/{trait}/details.npz", trait=PLAN.traits),
        loci=rules.find_loci.output.loci,
        pathways=PATHWAY_TABLES,
        qq=expand("{trait}/qq.png", trait=PLAN.traits),
        manhattan=expand("{trait}/manhattan.png", trait=PLAN.traits),
    output:
        html=report("report.html", category="Report", labels={"result": "Report"}),
    log:
        "logs/write_report.log",
    conda:
        "../envs/write_report.yaml"
    threads: 1
    resources:
        **PLAN.resources("tables"),
    params:
        **tracked(traits=TRAIT_FOLDERS),
    script:
        "../scripts/write_report.py"
