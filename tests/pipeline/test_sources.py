import pytest

from diggof.paths import LIBRARY
from diggof.pipeline.sources import needs, path_of, read
from support.environments import STEPS
from support.imports import SCRIPTS, imported_by

MODULES = sorted(LIBRARY.rglob("*.py"))


def uses(step):
    return {path.relative_to(SCRIPTS).as_posix() for path in needs(SCRIPTS / f"{step}.py").files}


def test_the_patterns_find_what_pythons_parser_finds():
    for path in (*MODULES, *STEPS):
        assert imported_by(path) <= read(path).imports | read(path).listed, path


def test_no_step_reaches_code_by_a_way_that_is_not_followed():
    used = {path for step in STEPS for path in needs(step).files if path.suffix == ".py"}
    for path in used:
        assert "diggof" not in read(path).imports, f"{path}: import from the module that defines the name"
        assert 'f"diggof.' not in path.read_text(), f"{path}: spell out the module's name"
        assert {path_of(name) for name in read(path).listed} - {None} <= used, f"{path} lists what no step loads"


def test_every_file_that_is_not_code_belongs_to_a_step():
    used = {path for step in STEPS for path in needs(step).files}
    files = {path for path in LIBRARY.rglob("*.*") if path.suffix not in (".py", ".typed")}
    assert {path for path in files if "__pycache__" not in path.parts} <= used


@pytest.mark.parametrize(
    ("file", "user", "bystander"),
    [
        ("diggof/report/templates/report.css", "write_report", "plot_qq"),
        ("diggof/engine/pvalues/analytic/crossing.py", "compute_pvalues", "run_qc"),  # through a registry
        ("diggof/io/genotypes/vcf.py", "import_genotypes", "compute_scores"),  # which reads that registry too
    ],
)
def test_a_file_counts_only_for_the_steps_that_use_it(file, user, bystander):
    assert file in uses(user)
    assert file not in uses(bystander)


def test_imports_in_functions_count_and_those_for_types_do_not(tmp_path):
    script = tmp_path / "step.py"
    script.write_text("if TYPE_CHECKING:\n    import a\n\n    import b\ndef f():\n    from PIL import Image\n")
    assert needs(script).packages == ("pillow",)
