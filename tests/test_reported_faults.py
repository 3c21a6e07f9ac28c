"""Inputs on which answers were reported wrong. Each right answer was worked out by hand."""

import shutil

import pytest
from support import SHARED, needs_shared

pytestmark = needs_shared
NET = ["--set", "load.metered=net"]
SITE = ["--set", "pv.site.latitude=38.5", "--set", "pv.site.longitude=-104.5"]
RUN, EVALUATE = ["run", "scenario.yaml"], ["evaluate", "scenario.yaml", "--pv-kw", 1]
FIGURES = [
    ("price-days-shifted-from-weather", RUN, {"npv": -624.80}),
    ("existing-pv-counted-twice", [*RUN, *NET, "--set", "load.export_column=export"], {"bill_after": 1314}),
    (
        "existing-pv-counted-twice",
        [*RUN, *NET, "--set", "load.file=net.csv"],
        {"battery_kwh": 8, "bill_after": 1314},
    ),
    ("retrofit-payback", ["run", "existing.yaml"], {"npv": -700}),
    ("demand-charge-fine-steps", EVALUATE, {"bill_before": 2264.10}),
    (
        "demand-charge-fine-steps",
        [*EVALUATE, "--set", "grid.demand_window_minutes=30"],
        {"bill_before": 2099.85},
    ),
    ("export-escalates", [*RUN, "--set", "grid.export_escalation=0"], {"pv_kw": 1, "npc": 21659.19}),
    ("one-more-point-free", RUN, {"target_shadow_price": 141.76}),
    ("payback-never", RUN, {"payback_years": 10}),
    ("negative-self-consumption", RUN, {"self_consumption": 1}),
    ("no-parity-beside-good-irr", RUN, {"grid_parity": True}),
    ("pvwatts-longitude", RUN, {"self_consumption": 1}),
    ("pvwatts-longitude", [*RUN, *SITE], {"self_consumption": 1}),
]
WORDS = [
    ("price-shifted-from-weather", "time zone"),
    ("existing-pv-counted-twice", "load.metered: net"),
    ("retrofit-payback", "pv.existing_kw"),
    ("short-meter-file", "extended"),
    ("empty-objective", "objective"),
]


def result_of(cli, tmp_path, folder, command):
    shutil.copytree(SHARED / "faults/answers" / folder, tmp_path, dirs_exist_ok=True)
    return cli(*command, "--json").json


@pytest.mark.parametrize(("folder", "command", "expected"), FIGURES)
def test_the_figure_is_right(cli, tmp_path, folder, command, expected):
    result = result_of(cli, tmp_path, folder, command)
    assert {key: (result["design"] | result["metrics"])[key] for key in expected} == pytest.approx(
        expected, rel=1e-4
    )


@pytest.mark.parametrize(("folder", "words"), WORDS)
def test_the_cause_is_named(cli, tmp_path, folder, words):
    result = result_of(cli, tmp_path, folder, RUN)
    assert words in " ".join(result["warnings"] + result["assumptions"])
