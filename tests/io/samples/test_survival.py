from dataclasses import replace

import numpy as np
import pytest

from diggof.errors import InputError
from diggof.io.samples.table import read_samples
from diggof.settings import TraitSettings
from support.filesets import people_table

SPEC = TraitSettings("survival", None, "none", time="months", event="died")


def read(folder, events, times="5 0 7.5 2", **settings):
    rows = (f"P{k},{t},{e}\n" for k, (t, e) in enumerate(zip(times.split(), events.split(), strict=True), 1))
    (folder / "people.csv").write_text(f"IID,months,{settings.get('event') or 'died'}\n" + "".join(rows))
    return read_samples(folder / "people.csv", people_table(4)).trait("os", replace(SPEC, **settings))


@pytest.mark.parametrize(
    ("events", "case"),
    [
        ("1 0 0 1", None),
        ("2 1 1.0 2", None),
        ("Dead alive Alive dead", None),
        ("TRUE FALSE FALSE TRUE", None),
        ("relapse censored censored relapse", None),
        ("0 1 1 0", "0"),
        ("no yes yes no", "false"),
    ],
)
def test_events_are_read_in_their_usual_codings(tmp_path, events, case):
    trait = read(tmp_path, events, case=case)
    assert (trait.kind, trait.values.tolist(), trait.times.tolist()) == ("survival", [1, 0, 0, 1], [5, 0, 7.5, 2])


def test_a_person_who_lacks_either_value_lacks_the_trait(tmp_path):
    np.testing.assert_equal(read(tmp_path, "1 NA 0 1", "NA 1 2 3").values, [np.nan, np.nan, 0, 1])


@pytest.mark.parametrize(
    ("events", "settings", "message"),
    [
        ("1 0 0 1", {"times": "5 1 -2 3"}, r'line 4.*"months".*"-2".*cannot be negative'),
        ("1 0 0 1", {"times": "5 2020-01-03 2 3"}, "line 3.*as a number"),
        ("1 0 0 2", {}, '"died".*two values, but this has 3'),
        ("dead alive lost alive", {}, "two values, but this has 3"),
        ("0 0 0 NA", {}, "no events"),
        ("alive alive alive alive", {}, "no events"),
        ("NA NA NA NA", {}, "no value"),
        ("A B B A", {}, "`case`"),
        ("1 0 0 1", {"case": "2"}, "`case`"),
        ("1 0 0 1", {"event": None}, "needs two columns"),
        ("1 0 0 1", {"type": "binary"}, "Remove its `time` and `event`"),
    ],
)
def test_faults_are_named(tmp_path, events, settings, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, events, **settings)


def test_doubtful_codings_are_warned_of(tmp_path, caplog):
    read(tmp_path, "1 0 0 1", event="censored")
    assert "If that means censored" in caplog.text
    assert read(tmp_path, "1 1 1 1").values.all()
    assert "everyone is taken to have had the event" in caplog.text
