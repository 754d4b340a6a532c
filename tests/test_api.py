import pandas as pd
import pytest
from pytest import approx

import netmig
from cases import HAND

DATES = {"start": "2010-04-01", "end": "2020-04-01"}


def frames():
    return {role: pd.DataFrame(rows[1:], columns=rows[0]) for role, rows in HAND.items()}


def test_frames_give_the_hand_calculation_and_leave_no_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    inputs = frames()
    inputs["deaths"] = inputs["deaths"].set_index("area")
    inputs["births"] = (
        inputs["births"].rename(columns={"births": "n"}),
        {"columns": {"births": "n"}},
    )
    results = netmig.estimate_frames(**DATES, **inputs, method={"areas_are_nation": True})
    assert list(results.estimates["adjusted_net_migration"][:4]) == approx([36, -8, 24, -32])
    assert results.estimates["flags"][3] == ["open_group"]
    assert list(results.area_totals["vital_net_migration"]) == [20, 20]
    assert list(tmp_path.iterdir()) == []


def test_a_missing_value_in_a_frame_is_an_error():
    inputs = frames()
    inputs["deaths"] = pd.DataFrame({"area": ["A", "B"], "deaths": [200, None]})
    with pytest.raises(netmig.InputError, match=r"deaths\.csv line 3"):
        netmig.estimate_frames(**DATES, **inputs, method={"areas_are_nation": True})
    with pytest.raises(netmig.InputError, match="Did you mean 'births'"):
        netmig.estimate_frames(**DATES, **frames(), birth=inputs["births"])


def test_results_are_read_as_frames(case):
    where = {"warehouse": case.run(HAND).run(HAND, rate_per=1000).warehouse}
    assert list(netmig.read(**where)["run_id"]) == [2] * 8
    assert netmig.read("estimates", 1, **where)["net_migration_rate"][0] == approx(40)
    assert len(netmig.read("runs", **where)) == 2
    assert (
        netmig.query("select count(*) as n from estimates where area = ?", ["A"], **where)["n"][0]
        == 4
    )
    with pytest.raises(netmig.InputError, match="Did you mean 'area_totals'"):
        netmig.read("area_total", **where)


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(netmig, name).__doc__ for name in netmig.__all__)
