# From genes to findings: loci, the signals within them, and pathways.

from diggof.names import lead_test


rule find_loci:
    """Join significant genes into loci, and test each gene given its locus's lead variant."""
    input:
        work=files_of_all(work_for_loci),
        indexes=INDEXES,
        calls=CALLS,
        grm=GRM,
    output:
        tables=each_trait("loci.tsv", "Loci"),
        loci=expand("work/traits/{trait}/loci.npz", trait=PLAN.traits),
        notes="work/notes/loci.json",
    log:
        "logs/find_loci.log",
    conda:
        "../envs/find_loci.yaml"
    threads: PLAN.trait_threads
    resources:
        **PLAN.resources("pvalues", traits=len(PLAN.traits), processes=PLAN.trait_threads, grm=True),
    params:
        **tracked(
            PLAN.function_files,
            sources=[{"name": name, "folder": trait, **work_for_loci(trait)} for trait, name in PLAN.traits.items()],
            testing=PLAN.testing,
            markers=PLAN.marker_rules,
            from_sumstats=PLAN.from_sumstats,
            ld_from_study=CONFIG.matching.ld_from_study,
            **PLAN.settings("simulated"),
        ),
    script:
        "../scripts/find_loci.py"


PATHWAY_TABLES = each_trait("pathways.tsv") if CONFIG.pathways else []


if CONFIG.pathways:

    rule find_pathways:
        """Test whether each pathway's genes are more associated than other genes."""
        input:
            work=files_of_all(work_for_pathways),
            indexes=INDEXES,
            calls=CALLS,
            qc="work/qc.npz",
        output:
            tables=each_trait("pathways.tsv", "Pathways"),
            notes="work/notes/pathways.json",
        log:
            "logs/find_pathways.log",
        conda:
            "../envs/find_pathways.yaml"
        threads: PLAN.trait_threads
        resources:
            **PLAN.resources("matrices", traits=len(PLAN.traits), processes=PLAN.trait_threads),
        params:
            **tracked(
                [*CONFIG.pathways, CONFIG.genes, CONFIG.sets],
                sources=[{"name": name, **work_for_pathways(trait)} for trait, name in PLAN.traits.items()],
                column="mlog10p" if MASKED else f"mlog10p_{lead_test(PLAN.test_names)}",
                **PLAN.settings("pathways", "genes", "sets", "alpha", "simulated"),
            ),
        script:
            "../scripts/find_pathways.py"
