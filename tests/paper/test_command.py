import json

import pytest

from diggof.config.load import load, resolve
from diggof.config.load import tests_by_method as methods_of
from diggof.errors import InputError
from diggof.paper.cohorts.stand_ins import STAND_INS
from diggof.paper.command import analysis_settings, reproduce, with_safeguards
from diggof.paths import ROOT
from diggof.settings import plain


@pytest.mark.parametrize(("name", "pcs", "categories"), [("crohn", 2, []), ("als", 0, ["gender", "country"])])
def test_the_shipped_configs_follow_the_paper(name, pcs, categories):
    config = plain(loaded := load(ROOT / "config" / f"{name}.yaml"))
    assert (config["pcs"], config["covariates"], config["categorical"]) == (pcs, categories, categories)
    assert config["traits"][name]["type"] == "binary"
    assert config["rare"] == {"collapse_mac": 0, "saddlepoint": False}
    assert not config["simulated"]
    assert {method: list(tests) for method, tests in methods_of(loaded).items()} == {
        "auto": ["hc", "bj", "diggof"],
        "loess": ["hc", "bj"],
        "independent": ["hc", "bj"],
    }


@pytest.mark.parametrize("name", STAND_INS)
def test_a_stand_in_changes_only_the_paths_the_build_and_the_label(name, tmp_path):
    real, simulated = (
        plain(load(ROOT / "config" / f"{name}.yaml")),
        plain(resolve(analysis_settings(STAND_INS[name]), tmp_path)),
    )
    assert {key for key in real if real[key] != simulated[key]} == {
        "genotypes",
        "samples",
        "genes",
        "build",
        "output",
        "simulated",
    }


def test_the_run_for_comparison_has_the_default_safeguards(tmp_path):
    config = plain(resolve(with_safeguards(analysis_settings(STAND_INS["als"])), tmp_path))
    assert (config["rare"], config["simulated"]) == ({"collapse_mac": 10, "saddlepoint": True}, True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("results/run.json", json.dumps({"config": {"simulated": False}})),
        ("results/run.json", "mine"),
        ("reproduce_crohn.yaml", "mine"),
    ],
)
def test_a_users_own_files_are_never_replaced(name, text, tmp_path):
    (tmp_path / "results").mkdir()
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match="Name another folder"):
        reproduce("crohn", tmp_path, quick=True, flags=[])
    assert (tmp_path / name).read_text() == text
