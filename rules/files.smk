# The lists of files that rules read and write.


def each_trait(name, label=None):
    """This file in every trait's folder. With a `label`, Snakemake's own report shows them."""
    paths = {trait: f"{trait}/{name}" for trait in PLAN.traits}
    return [report(path, category=trait, labels={"result": label}) if label else path for trait, path in paths.items()]


def chunks_of_part(suffix):
    """The files that the chunks of a job's genotype file were read into."""
    return lambda wildcards: [
        f"work/chunks/{wildcards.part}/{chunk}.{suffix}" for chunk in range(IMPORT_CHUNKS[int(wildcards.part)])
    ]


def work_of(trait):
    """The files that a trait's tables are made from."""
    work = f"work/traits/{PLAN.group_of[trait]}"
    shared = {"variants": VARIANTS.format(trait=trait), "groups": f"work/{GROUPING}.npz".format(trait=trait)}
    batches = {kind: [f"{work}/{kind}/{batch}.npz" for batch in BATCHES] for kind in ("scores", "pvalues")}
    fitted = {} if PLAN.from_sumstats else {kind: f"{work}/{kind}.npz" for kind in ("status", "tables")}
    return shared | batches | fitted | {"loci": f"work/traits/{trait}/loci.npz", "summary": f"{work}/summary.json"}


def files_of_all(files_of):
    """Each file that `files_of` names for any trait, once."""
    return sorted(set(flatten(paths for trait in PLAN.traits for paths in files_of(trait).values())))


def work_for_loci(trait):
    work, files = f"work/traits/{PLAN.group_of[trait]}", work_of(trait)
    shared = {name: files[name] for name in ("variants", "groups", "scores", "pvalues", "summary")}
    return shared | {"model": f"{work}/model.npz"}


def work_for_pathways(trait):
    files = {name: work_of(trait)[name] for name in ("groups", "loci")}
    return files | {"genes": f"{trait}/genes_combined.tsv" if MASKED else f"{trait}/genes.tsv"}
