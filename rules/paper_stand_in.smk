# Simulates a stand-in for one of the paper's cohorts. `diggof reproduce crohn|als` runs this first.


include: "paper_shared.smk"


from diggof.paper.cohorts.stand_ins import stand_in

DESIGN = stand_in(SETTINGS["study"], quick=SETTINGS["quick"])


workdir: FOLDER / "data"


rule all:
    input:
        list(DESIGN.files.values()),


rule simulate_chromosome:
    """Genotypes from the coalescent, with the planted genes' effects."""
    output:
        chromosome=temp(f"work/{DESIGN.name}_{{chrom}}.npz"),
    log:
        f"logs/simulate_chromosome/{DESIGN.name}_{{chrom}}.log",
    conda:
        "../envs/simulate_chromosome.yaml"
    threads: 1
    resources:
        **RESOURCES,
    params:
        **tracked(**SETTINGS),
    script:
        "../scripts/simulate_chromosome.py"


rule write_cohort:
    """The files that a real study would have."""
    input:
        chromosomes=expand(rules.simulate_chromosome.output, chrom=DESIGN.chromosomes),
    output:
        **DESIGN.files,
    log:
        f"logs/write_cohort/{DESIGN.name}.log",
    conda:
        "../envs/write_cohort.yaml"
    threads: 1
    resources:
        **RESOURCES,
    params:
        **tracked(**SETTINGS),
    script:
        "../scripts/write_cohort.py"


include: "guard.smk"
