import shutil

import pytest

from diggof.cli import main
from support.workflow import EXAMPLE, diggof, example_settings, write_config


def cut_bed(folder):
    for suffix in (".bim", ".fam"):
        shutil.copy(EXAMPLE / f"kg_eur{suffix}", folder)
    (folder / "kg_eur.bed").write_bytes((EXAMPLE / "kg_eur.bed").read_bytes()[:-50])
    return {"genotypes": "kg_eur.bed"}


def edited(key, name, change):
    def write(folder):
        (folder / name).write_text(change((EXAMPLE / name).read_text()))
        return {key: name}

    return write


FAULTS = {
    "missing file": (lambda _: {"genes": "absent.bed"}, "absent.bed: no such file"),
    "missing column": (lambda _: {"covariates": ["agee"]}, 'no column "agee". Did you mean "age"?'),
    "unknown key": (lambda _: {"pc": 3}, "Did you mean `pcs`?"),
    "no shared IDs": (
        edited("samples", "samples.tsv", lambda t: t.replace("\nHG", "\nX").replace("\nNA", "\nY")),
        "share no IDs",
    ),
    "constant trait": (edited("samples", "samples.tsv", lambda t: t.replace("\t0\t", "\t1\t")), 'trait "disease"'),
    "cut-off bed": (cut_bed, "cut off"),
    "no variant in a gene": (edited("genes", "genes.bed", lambda _: "chr21\t1\t9\tA\n"), "No variant is in any gene"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_check_and_run_end_on_one_clear_message(tmp_path, capsys, fault):
    make, message = FAULTS[fault]
    config = write_config(tmp_path, **example_settings(**make(tmp_path)))
    assert main(["check", str(config)]) == 1
    assert message in capsys.readouterr().err
    outcome = diggof("run", config, "--cores", "1")
    assert outcome.code != 0
    assert outcome.last_line.startswith("error: ")
    assert message in outcome.last_line
    assert not list(tmp_path.glob("results/*/genes.tsv"))
