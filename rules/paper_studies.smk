# The paper's simulation studies, for `diggof reproduce tables|figures`.


include: "paper_shared.smk"


from diggof.paper.studies.effort import effort
from diggof.paper.figures.plots import FIGURES, OUTPUTS, study_of

STUDY = SETTINGS["study"]
NUMBERS = {name: f"{name}.tsv" for name in OUTPUTS[STUDY]}
PICTURES = {f"{name}_{kind}": f"{name}.{kind}" for name in FIGURES for kind in ("png", "pdf")}


workdir: FOLDER / "results"


rule all:
    input:
        list((PICTURES if STUDY == "figures" else NUMBERS).values()),


rule run_studies:
    """A share of the studies' cells."""
    output:
        cells=f"work/{STUDY}/{{batch}}.npz",
    log:
        f"logs/run_studies/{STUDY}_{{batch}}.log",
    conda:
        "../envs/run_studies.yaml"
    threads: 1
    resources:
        **RESOURCES,
    params:
        **tracked(studies=sorted(set(map(study_of, NUMBERS))), **SETTINGS),
    script:
        "../scripts/run_studies.py"


rule gather_studies:
    """The tables, or the numbers of each figure."""
    input:
        batches=expand(
            rules.run_studies.output,
            batch=range(effort(quick=SETTINGS["quick"]).batches),
        ),
    output:
        **NUMBERS,
    log:
        f"logs/gather_studies/{STUDY}.log",
    conda:
        "../envs/gather_studies.yaml"
    threads: 1
    resources:
        **RESOURCES,
    params:
        **tracked(),
    script:
        "../scripts/gather_studies.py"


rule plot_studies:
    """Every figure, from its numbers."""
    input:
        **NUMBERS,
    output:
        **PICTURES,
    log:
        "logs/plot_studies.log",
    conda:
        "../envs/plot_studies.yaml"
    threads: 1
    resources:
        **RESOURCES,
    params:
        **tracked(),
    script:
        "../scripts/plot_studies.py"


include: "guard.smk"
