from dataclasses import replace

import numpy as np
import pytest

from diggof.errors import InputError
from diggof.io.genotypes.readers import scan_variants
from diggof.settings import StudySettings
from diggof.store.genotypes import join_variants
from diggof.sumstats.checks import check_sumstats
from support.filesets import CALLS
from support.gwas import default_matching, make_panel, make_study, write_study
from support.settings import DEFAULTS


def configure(path, **matching):
    study = StudySettings(str(path), {})
    return replace(DEFAULTS, sumstats={"trait": study}, matching=default_matching(**matching))


def test_matching_by_position_needs_positions(tmp_path):
    path = write_study(tmp_path / "gwas.tsv", make_study(make_panel()), "METAL")
    with pytest.raises(InputError, match="no column known as chrom"):
        check_sumstats(configure(path, by="position"), None)


def test_the_top_of_a_table_sorted_by_p_is_not_taken_for_a_selection(tmp_path):
    panel = make_panel(120_000)
    study = make_study(panel, z=np.linspace(8, 0, len(panel))).round({"beta": 9}).assign(remark="x" * 20)
    config = configure(write_study(tmp_path / "gwas.tsv", study))
    assert check_sumstats(config, None) is None
    assert (check_sumstats(config, panel.drop(columns=["freq", "mac"]))["status"] == "ok").all()


def test_crohn_hits_are_refused_and_match_the_ibd_regions_on_request(shared):
    path = shared / "data/crohn_sumstats/ukbb_crohn.tsv.gz"
    regions = [shared / f"data/ibd_regions/{gene}.bed" for gene in ("NOD2", "IL23R")]
    panel = join_variants([scan_variants(region, CALLS, "GRCh38") for region in regions])
    for variants in (None, panel):
        with pytest.raises(InputError, match=r"none of its 21,717 p-values is above 0\.001"):
            check_sumstats(configure(path), variants)
    assert check_sumstats(configure(path, allow_selected=True), panel)["in_panel"].sum() == 411
