"""One simulated set of variants and consequences, as each annotator writes it. It uses none of the library's code.

The notations follow VEP's Parser/VCF.pm and OutputFactory.pm, the manuals of ANNOVAR, SnpSift and regenie,
SnpEff's ANN header, and the output of bcftools 1.16.
"""

from dataclasses import dataclass

import numpy as np

GENES = {"1": {"AAA": (1, 2600), "BBB": (1400, 4000)}, "X": {"CCC": (1, 4000)}}
VCF_COLUMNS = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"


@dataclass
class Record:
    """`effects` lists (ALT number, gene, whether it is a loss of function), and `scores` has one for each ALT."""

    chrom: str
    pos: int
    name: str
    ref: str
    alts: list
    effects: list
    scores: list

    def trimmed(self, number):
        """An ALT as `bcftools norm -m-` leaves it."""
        ref, alt = self.ref, self.alts[number]
        while min(len(ref), len(alt)) > 1 and ref[-1] == alt[-1]:
            ref, alt = ref[:-1], alt[:-1]
        return ref, alt

    def key(self, number):
        return ":".join([self.chrom, str(self.pos), *self.trimmed(number)])

    def vep(self):
        """The start, REF and ALTs, without the first base if the record has an indel and all alleles share it."""
        alleles = [self.ref, *self.alts]
        if len({len(allele) for allele in alleles}) > 1 and len({allele[0] for allele in alleles}) == 1:
            return self.pos + 1, self.ref[1:] or "-", [alt[1:] or "-" for alt in self.alts]
        return self.pos, self.ref, self.alts

    def annovar(self, number):
        """Start, End, Ref and Alt. An insertion is placed on the base before it."""
        ref, alt = self.trimmed(number)
        if len(ref) == len(alt):
            return self.pos, self.pos + len(ref) - 1, ref, alt
        if len(ref) == 1:
            return self.pos, self.pos, "-", alt[1:]
        return self.pos + 1, self.pos + len(ref) - 1, ref[1:], "-"


def simulate(seed):
    """Records with up to three ALTs, left-aligned, on a sequence that is rich in repeats."""
    rng, records = np.random.default_rng(seed), []
    for chrom, genes in GENES.items():
        for pos in range(100, 3900, 100):
            bases = "".join(rng.choice(list("ACGT"), 6, p=[0.1, 0.1, 0.2, 0.6]))
            first, others = bases[0], [base for base in "ACGT" if base != bases[0]]
            pairs = [(first, base) for base in others[:2]] + [(bases[:2], others[2] + "AC"[bases[1] == "A"])]
            pairs += [(bases[: size + 1], first) for size in (1, 2, 4) if bases[size] != first]
            pairs += [(first, first + more) for more in {bases[1], bases[1:3], "CA"} if more[-1] != first]
            pairs = [sorted(pairs)[n] for n in rng.choice(len(pairs), rng.choice([1, 1, 2, 3]), replace=False)]
            ref = max((pair[0] for pair in pairs), key=len)
            alts = [alt + ref[len(own) :] for own, alt in pairs]
            inside = [gene for gene, (start, end) in genes.items() if start <= pos <= end]
            effects = [(number, gene, rng.random() < 0.5) for gene in inside for number in range(len(alts))]
            name = f"rs{len(records) + 1}" if rng.random() < 0.5 else "."
            records.append(Record(chrom, pos, name, ref, alts, effects, rng.integers(1, 400, len(alts)) / 10))
    return records


def _term(lof):
    return "stop_gained" if lof else "intron_variant"


def _table(header, rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in [header.split(" "), *rows])


def _vcf(records, declared, info):
    rows = ([f"chr{r.chrom}", r.pos, r.name, r.ref, ",".join(r.alts), ".", "PASS", info(r)] for r in records)
    score = '##INFO=<ID=score,Number=A,Type=Float,Description="Simulated">\n'
    return f"##fileformat=VCFv4.2\n{score}{declared}\n" + _table(VCF_COLUMNS, rows)


def _scores(record):
    return ",".join(map(str, record.scores))


def _vep_rows(records, anchored):
    for r in records:
        start, ref, alts = r.vep()
        end = r.pos + len(r.ref) - 1
        location = f"{r.chrom}:{start}" if start == end else f"{r.chrom}:{min(start, end)}-{max(start, end)}"
        spelt = f"{r.chrom}_{start}_" + "/".join([r.ref, *r.alts] if anchored else [ref, *alts])
        for n, gene, lof in r.effects:
            yield [spelt if r.name == "." else r.name, location, alts[n], f"ENSG{gene}", _term(lof)], gene, r.scores[n]


def vep_tab(records):
    rows = ([*row, gene, score] for row, gene, score in _vep_rows(records, anchored=False))
    return "## VEP\n" + _table("#Uploaded_variation Location Allele Gene Consequence SYMBOL score", rows)


def vep_default(records):
    rows = ([*row, f"IMPACT=LOW;SYMBOL={gene};score={score}"] for row, gene, score in _vep_rows(records, anchored=True))
    return "## Extra column keys:\n## SYMBOL : Gene\n" + _table(
        "#Uploaded_variation Location Allele Gene Consequence Extra", rows
    )


def vep_vcf(records):
    def info(r):
        entries = (f"{r.vep()[2][n]}|{_term(lof)}&other|{gene}" for n, gene, lof in r.effects)
        return f"score={_scores(r)};CSQ={','.join(entries)}"

    about = "Consequence annotations from Ensembl VEP. Format: Allele|Consequence|SYMBOL"
    return _vcf(records, f'##INFO=<ID=CSQ,Number=.,Type=String,Description="{about}">', info)


def _by_impact(record):
    return sorted(record.effects, key=lambda effect: not effect[2])


def _ann(r):
    return ",".join(f"{r.alts[n]}|{_term(lof)}|HIGH|{gene}|{gene}|transcript" for n, gene, lof in _by_impact(r))


def snpeff_vcf(records):
    about = "Functional annotations: 'Allele | Annotation | Annotation_Impact | Gene_Name | Gene_ID | Feature_Type' "
    declared = f'##INFO=<ID=ANN,Number=.,Type=String,Description="{about}">'
    return _vcf(records, declared, lambda r: f"ANN={_ann(r)};score={_scores(r)}")


def snpsift_table(records):
    def lists(r):
        return map(",".join, zip(*((r.alts[n], _term(lof), gene) for n, gene, lof in _by_impact(r)), strict=True))

    rows = ([r.chrom, r.pos, r.ref, ",".join(r.alts), *lists(r), _scores(r)] for r in records)
    return _table("CHROM POS REF ALT ANN[*].ALLELE ANN[*].EFFECT ANN[*].GENE score", rows)


def bcftools_query(records):
    rows = ([r.chrom, r.pos, r.ref, ",".join(r.alts), _ann(r), _scores(r)] for r in records)
    return "# " + _table("[1]CHROM [2]POS [3]REF [4]ALT [5]ANN [6]score", rows)


def bcftools_split_vep(records):
    rows = (
        [r.chrom, r.pos, r.ref, ",".join(r.alts), r.vep()[2][n], _term(lof), gene, _scores(r)]
        for r in records
        for n, gene, lof in r.effects
    )
    return "#" + _table("[1]CHROM [2]POS [3]REF [4]ALT [5]Allele [6]Consequence [7]SYMBOL [8]score", rows)


def bcftools_csq(records):
    def info(r):
        entries = (f"{_term(lof)}|{gene}|T|coding|+|2Q>2*|{r.pos}{r.ref}>{r.alts[n]}" for n, gene, lof in r.effects)
        return f"score={_scores(r)};BCSQ={','.join(entries)}"

    about = (
        "Local consequence annotation. Format: Consequence|gene|transcript|biotype|strand|amino_acid_change|dna_change"
    )
    return _vcf(records, f'##INFO=<ID=BCSQ,Number=.,Type=String,Description="{about}">', info)


ANNOVAR_COLUMNS = ["Func.refGene", "Gene.refGene", "ExonicFunc.refGene", "AAChange.refGene", "score"]


def _annovar_cells(r, number):
    """One row has all genes and the worst effect. AAChange tells in which genes that is."""
    effects = [(gene, lof) for n, gene, lof in r.effects if n == number]
    worst = max(lof for _, lof in effects)
    changes = ",".join(f"{gene}:NM_1:exon1:c.A1T" for gene, lof in effects if lof == worst)
    genes = ";".join(gene for gene, _ in effects)
    return ["exonic", genes, "stop gained" if worst else "synonymous SNV", changes, r.scores[number]]


def annovar_table(records):
    rows = ([r.chrom, *r.annovar(n), *_annovar_cells(r, n), "het", 50] for r in records for n in range(len(r.alts)))
    return _table(" ".join(["Chr Start End Ref Alt", *ANNOVAR_COLUMNS, "Otherinfo"]), rows)


def annovar_vcf(records):
    def one(r, n):
        cells = (str(cell).replace(";", "\\x3b").replace(" ", "_") for cell in _annovar_cells(r, n))
        return f"ANNOVAR_DATE=2020-06-08;{';'.join(map('='.join, zip(ANNOVAR_COLUMNS, cells, strict=True)))};ALLELE_END"

    declared = "\n".join(f'##INFO=<ID={name},Number=.,Type=String,Description="">' for name in ANNOVAR_COLUMNS[:-1])
    return _vcf(records, declared, lambda r: ";".join(["DP=9", *(one(r, n) for n in range(len(r.alts)))]))


def regenie(records):
    rows = ((r.key(n).replace("X", "23"), gene, _term(lof), r.scores[n]) for r in records for n, gene, lof in r.effects)
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


NOTATIONS = (
    *(vep_tab, vep_default, vep_vcf, snpeff_vcf, snpsift_table, annovar_table, annovar_vcf),
    *(bcftools_query, bcftools_split_vep, bcftools_csq, regenie),
)
