"""Writing a stand-in cohort as the files that a real study would have."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from diggof.io.genotypes.bed_writer import write_bed, write_fam
from diggof.io.genotypes.vcf_writer import write_vcf
from diggof.io.npz import load_array, load_frame
from diggof.io.tables.tsv import write_table
from diggof.paper.cohorts.layout import lay_out_genes, lay_out_people
from diggof.paper.cohorts.stand_ins import StandIn


def write_cohort(design: StandIn, seed: int, chromosomes: Sequence[str], out: Mapping[str, Path]) -> None:
    """Join the simulated `chromosomes`. `out` has a path for each of `design.files`."""
    people, genes = lay_out_people(design, seed), lay_out_genes(design, seed)
    blocks = ((load_frame(path, "variants"), load_array(path, "calls")) for path in chromosomes)
    if design.suffix == ".bed":
        write_fam(out["fam"], people.assign(sex=people["gender"].map({"male": 1, "female": 2})))
        write_bed(out["genotypes"], out["bim"], blocks)
    else:
        source = "diggof reproduce: simulated data, of no real person"
        write_vcf(out["genotypes"], people["IID"].tolist(), design.chromosomes, blocks, source=source)
    samples = people.astype({"case": int}).rename(columns={"case": design.name})
    write_table(samples.assign(data="simulated"), out["samples"])
    spans = genes.assign(start=genes["start"] - 1)[["chrom", "start", "end", "gene"]]
    spans.to_csv(out["genes"], sep="\t", header=False, index=False)
