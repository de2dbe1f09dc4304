import pytest

from diggof.cli import main
from diggof.config import load as config
from diggof.config.schema import schema
from diggof.errors import InputError
from diggof.settings import plain
from support.workflow import REPOSITORY

BASE = "genotypes: c.bed\nsamples: s.tsv\ngenes: g.bed\n"


def load(folder, text, traits="traits: [y]\n"):
    (folder / "config.yaml").write_text(BASE + traits + text, encoding="utf-8")
    return plain(config.load(folder / "config.yaml"))


def test_defaults_are_those_that_users_rely_on(tmp_path):
    settings = load(tmp_path, "")
    assert settings["rare"] == {"collapse_mac": 10, "saddlepoint": True}
    thresholds = {"variant_missing": 0.05, "sample_missing": 0.05, "min_maf": 0, "hwe_p": 1e-6}
    assert thresholds.items() <= settings["qc"].items()
    usual = {"pcs": 2, "fit": "marginal", "tests": ["hc", "bj", "diggof"], "methods": ["auto"], "seed": 0}
    assert (usual | {"precision": 0.1, "window_kb": [0, 0]}).items() <= settings.items()


def test_paths_start_at_the_config(tmp_path, monkeypatch):
    monkeypatch.chdir("/")
    settings = load(tmp_path, "qc: {keep_samples: ../keep.txt}")
    assert settings["genotypes"] == [str(tmp_path / "c.bed")]
    assert settings["output"] == str(tmp_path / "results")
    assert settings["qc"]["keep_samples"] == str(tmp_path.parent / "keep.txt")


def test_numbers_are_read_as_people_write_them_and_names_stay_text(tmp_path):
    settings = load(tmp_path, "qc: {hwe_p: 1e-9}\ncovariates: [no, 1e5]\nwindow_kb: 5", "traits: [007]\n")
    assert settings["qc"]["hwe_p"] == 1e-9
    assert (list(settings["traits"]), settings["covariates"]) == (["007"], ["no", "1e5"])
    assert settings["window_kb"] == [5, 5]


def test_traits_take_a_type_or_settings(tmp_path):
    traits = load(tmp_path, "", "traits: {a: count, b: {transform: rank_normal}, c: }\n")["traits"]
    assert [(t["type"], t["transform"]) for t in traits.values()] == [
        ("count", "none"),
        ("auto", "rank_normal"),
        ("auto", "none"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("covariate: [age]", "`covariate` is not a setting. Did you mean `covariates`?"),
        ("qc: {minmaf: 0.1}", "Did you mean `qc.min_maf`?"),
        ("hwe_p: 0.1", "Did you mean `qc.hwe_p`?"),
        ("pcs: two", '`pcs` is "two". Use a whole number.'),
        ("pcs: -1", "`pcs` is -1. Use 0 or more."),
        ("precision: .nan", "Use a number."),
        ("fit: both", "Use one of marginal, joint, decorrelated."),
        ("genes: other.bed", "line 5: `genes` is set twice"),
        ("tests: [hc, bjj]", "bjj"),
        ("tests: [hc, hc]", 'two named "hc"'),
        ("methods: [lowess]", '`methods` lists "lowess"'),
        ("covariates: [y]", '"y" is in both'),
        ("categorical: [site]", "`covariates` does not"),
        ("sumstats: {y: gwas.tsv}", "`genotypes` does not apply"),
        ("qc:\n\tmin_maf: 0", "line 6"),
    ],
)
def test_a_bad_setting_is_named_with_its_file_and_fix(tmp_path, text, message):
    with pytest.raises(InputError) as raised:
        load(tmp_path, text)
    assert str(raised.value).startswith(str(tmp_path / "config.yaml"))
    assert message in str(raised.value)


@pytest.mark.parametrize(
    "setting",
    [{"fit": "joint"}, {"fit": "decorrelated"}, {"tests": ["hc", "ihc"]}, {"tests": [{"s": 1, "bandwidth": 2}]}],
)
def test_inverting_ld_needs_the_study_as_panel_and_gets_no_saddlepoint(tmp_path, setting):
    raw = {"sumstats": {"y": "gwas.tsv"}, "ld_panel": "panel.bed", "genes": "g.bed"} | setting
    with pytest.raises(InputError, match="needs LD from the study itself"):
        config.resolve(raw, tmp_path)
    assert not config.uses_saddlepoint(config.resolve(raw | {"matching": {"ld_from_study": True}}, tmp_path))


def test_init_writes_every_setting_at_its_default(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    path = tmp_path / "config.yaml"
    commented = config.load(path)
    lines = path.read_text().splitlines()[2:]
    path.write_text("\n".join(line if "##" in line else line.replace("# ", "", 1) for line in lines))
    assert config.load(path) == commented
    assert all(f"\n{key}:" in path.read_text() for key in schema()["properties"])


def test_init_keeps_an_edited_config(tmp_path, capsys):
    (tmp_path / "config.yaml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 1
    assert (tmp_path / "config.yaml").read_text() == "mine"
    assert "would be replaced" in capsys.readouterr().err


def test_the_reference_lists_every_setting():
    page = (REPOSITORY / "config" / "README.md").read_text(encoding="utf-8")
    for key, node in schema()["properties"].items():
        names = [f"{key}.{name}" for name in node.get("properties", [])] or [key]
        assert [name for name in names if f"`{name}`" not in page] == []
