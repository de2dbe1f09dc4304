import contextlib
import json
from pathlib import Path

import pytest

from diggof.checks.inputs import check_fully
from diggof.config.load import load
from diggof.errors import InputError
from diggof.model.files import load_models
from support import forked
from support.families import fit_among, write_families
from support.models import z_of_calls
from support.small import write_small
from support.workflow import table, write_config


@pytest.mark.slow
def test_families_without_a_mixed_model_are_the_first_thing_said(tmp_path):
    *_, settings = write_families(tmp_path)
    outcome = forked.command("run", write_config(tmp_path, **settings, qc={"relatives_jobs": 2}), "--cores", "1")
    assert outcome.code == 0, outcome.screen
    assert "This cohort holds families" in outcome.screen.partition("All genes:")[2]
    results = tmp_path / "results"
    assert len(list((results / "logs" / "screen_relatives").iterdir())) == 2
    assert len(table(results / "qc" / "relatives.tsv")) == pytest.approx(600, rel=0.1)
    assert "mixed_model: true" in json.loads((results / "run.json").read_bytes())["warnings"][0]
    page = (results / "report.html").read_text(encoding="utf-8")
    assert page.index("This cohort holds families") < page.index('class="card finding"')


@pytest.mark.slow
def test_a_mixed_model_tests_every_kind_of_set(tmp_path):
    calls, people, settings = write_families(tmp_path)
    results = forked.run(tmp_path, report=True, **settings | {"traits": ["y", "ill"], "pcs": 2}, mixed_model=True)
    run = json.loads((results / "run.json").read_bytes())
    assert not [text for text in run["warnings"] if "relative" in text]
    assert (table(results / "y" / "samples.tsv")["status"] == "ok").sum() == people["y"].count()
    for trait in ("y", "ill"):
        genes = table(results / trait / "genes.tsv").set_index("gene")
        assert genes["p_diggof"].notna().all()
        assert genes["p_diggof"].idxmin() == "A"
    share = run["traits"]["y"]["mixed_model"]["heritability"]
    assert f"For y, it was {share:.0%} of the trait" in (results / "report.html").read_text(encoding="utf-8")
    z = table(results / "y" / "variants.tsv.gz").set_index("id")["z"]
    with contextlib.chdir(results):
        model = load_models("work/traits/y/model.npz")["y"]
        assert model.null(["2"]).left_out == "2"
        assert z["rs503"] == pytest.approx(z_of_calls(model.null(["2"]), calls[[502]][:, model.people])[0], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("grm", ["dense", "sparse"])
def test_a_mixed_model_gives_the_same_bytes_in_any_batches(tmp_path, grm):
    *_, settings = write_families(tmp_path)
    tables = []
    for batches in (1, 3):
        results = forked.run(tmp_path, **settings | {"batches": batches}, mixed_model=True, grm=grm)
        tables.append((results / "y" / "genes.tsv").read_bytes())
    assert tables[0] == tables[1]


@pytest.mark.slow
def test_regenies_predictions_are_an_offset_and_people_without_one_are_named(tmp_path):
    calls, people, settings = write_families(tmp_path)
    known = (people["y"] - 0.5 * people["age"] - 0.8 * calls[502]).fillna(0).to_numpy()
    cells = " ".join(f"{value:.4f}" for value in (known - known.mean())[2:] / 2.5)
    header = " ".join(["FID_IID", *("0_" + people["IID"][2:])])
    (tmp_path / "s_1.loco").write_text("".join([f"{header} \n", *(f"{row} {cells} \n" for row in range(1, 24))]))
    (tmp_path / "s_pred.list").write_text("y /elsewhere/s_1.loco\n")
    results = forked.run(tmp_path, **settings, polygenic_predictions="s_pred.list")
    assert table(results / "y" / "samples.tsv")["status"][:2].tolist() == ["missing trait", "no polygenic prediction"]
    run = json.loads((results / "run.json").read_bytes())
    assert "s_1.loco" in [Path(item["path"]).name for item in run["inputs"]]
    z = table(results / "y" / "variants.tsv.gz").set_index("id")["z"]
    assert z["rs503"] > 1.3 * z_of_calls(
        fit_among(people["y"], "continuous", {}, None).model.null(), calls[[502]][:, people["y"].notna()]
    )


@pytest.mark.long
def test_the_cd8_locus_of_the_mice_stands_under_the_mixed_model(shared, tmp_path):
    mice = shared / "data" / "hs_mice"
    placed = [line.split() for line in (mice / "hs1940.bim").read_text().splitlines() if line.startswith("17\t")]
    names = [cells[1] for cells in placed if int(cells[3]) > 0]
    (tmp_path / "sets.txt").write_text("".join(f"S{place // 20} {name}\n" for place, name in enumerate(names)))
    files = {"genotypes": mice / "hs1940.bed", "samples": mice / "samples.tsv", "sets": "sets.txt"}
    results = forked.run(tmp_path, **files, traits=["CD8"], covariates=["sex"], chromosomes=["17"], mixed_model=True)
    assert table(results / "CD8" / "genes.tsv")["mlog10p_diggof"].max() > 25


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"traits": {"ill": "count"}}, "takes continuous and binary traits"),
        ({"traits": {"s": {"type": "survival", "time": "age", "event": "ill"}}, "covariates": []}, "of type survival"),
        ({"polygenic_predictions": "people.csv"}, "model the same thing"),
        ({"grm": "sparse", "qc": {"relatives": "skip"}}, "needs the pairs of relatives"),
    ],
)
def test_check_refuses_what_a_mixed_model_cannot_do(tmp_path, changes, words):
    *_, settings = write_families(tmp_path)
    with pytest.raises(InputError, match=words):
        check_fully(load(write_config(tmp_path, **settings | changes, mixed_model=True)))


def test_check_refuses_a_mixed_model_of_a_few_genes(tmp_path):
    with pytest.raises(InputError, match="only 15 autosomal variants"):
        check_fully(load(write_small(tmp_path, mixed_model=True)))
