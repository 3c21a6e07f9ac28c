"""The example scripts run, give the figures worked out elsewhere, and say what the manual says."""

import re
import runpy
import sys

import numpy as np
import pandas as pd
import pytest
from support import ROOT, SHARED, SQUARE_SUN, needs_shared

MANUAL = (ROOT / "docs/papers.md").read_text("utf-8").replace("**", "")


@pytest.fixture
def example(capsys, monkeypatch, tmp_path):
    """Runs a script from an empty folder, and returns what it prints."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "examples")

    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *map(str, arguments), "--out", "out"])
        runpy.run_path(str(ROOT / f"examples/{name}.py"), run_name="__main__")
        assert "<figure>" in (tmp_path / f"out/{name}.html").read_text("utf-8")
        return capsys.readouterr().out

    return run


def require_in_manual(text, heading):
    section = MANUAL.split(f"\n## {heading}")[1].split("\n## ")[0]
    claims = re.findall(r"Paper: +(.*)\nOurs: +(.*)\nVerdict: (.*)", text)
    assert re.findall(r"\| (.*) \| (.*) \| (holds|does not hold) \|", section) == claims
    optima = re.findall(r"^\| +\w.*", text.partition("Beyond the")[2], re.M)
    assert [row for row in optima if " ".join(row.split()) not in section] == []


def numbers_after(text, words):
    return [float(number) for number in re.findall(r"\d\.\d+", text.split(f"{words}\n")[1].split("\n")[0])]


def test_lai(example):
    text = example("lai")
    discount = 1.05 ** -np.arange(21)
    kwh = 8760 * np.array([0.1202, 0.1167, 0.1226, 0.1261]) * (discount @ 0.995 ** np.arange(21))
    assert numbers_after(text, "costs 0.093") == pytest.approx((912 + 24 * discount.sum()) / kwh, abs=5e-5)
    # Table 1: 4,000 kWh that deliver 1,750 MWh a year, for 20 years at 8 %, whose annuity factor is 9.818.
    by_hand = [4000 * (capex / 9.818 + om) / 1750e3 for capex, om in ((760, 100), (1600, 140))]
    assert numbers_after(text, "0.950 (O&M yearly)") == pytest.approx(by_hand, abs=1e-3)
    assert "SYNTHETIC" in text
    require_in_manual(text, "Lai")


def test_the_lcou_study(example):
    text = example("lcou_study")
    # 1 kWp alone in Cyprus: 1,300 with 19 % VAT, 13 a year, and an annuity factor of 12.462.
    lcou, used = map(float, re.search(r"A \| +0 \| +1 \| +(\S+) \| +(\S+)", text).groups())
    assert lcou == pytest.approx((1547 / 12.462 + 13) / (1464.85 * used), abs=6e-4)
    assert "SYNTHETIC" in text
    require_in_manual(text, "The LCOU study")


def test_belderbos_on_synthetic_prices(example, tmp_path):
    times = pd.date_range("2023", periods=8760, freq="h")
    prices = np.tile(100 - 100 * SQUARE_SUN, 365)
    pd.DataFrame({"time": times, "price EUR/MWh": prices}).to_csv(tmp_path / "prices.csv", index=False)
    text = example("belderbos", "prices.csv")
    assert "123.08 at 500 h, 86.23 at 1000 h, 67.81 at 2000 h" in text
    # Six free hours a day, of which 81 % comes back at 0.1 for each kWh.
    assert f"belderbos-nas: each kW earns at most {365 * 6 * 0.81 * 0.1:.2f} EUR" in text


@needs_shared
def test_belderbos_on_its_own_market(example):
    text = example("belderbos", SHARED / "samples/prices/belgium-2015.csv")
    assert re.findall(r"earns at most (\S+)", text) == ["42.26", "40.99"]
    require_in_manual(text, "Belderbos")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("belderbos", "absent.csv"), "absent.csv"), (("lcou_study", "--discount-rate", 6), "discount_rate")],
)
def test_bad_input_exits_2(example, capsys, arguments, words):
    with pytest.raises(SystemExit, match="2"):
        example(*arguments)
    assert words in capsys.readouterr().err


def test_many_sites(example):
    text = example("many_sites")
    assert text.count(" optimal ") == 6
    assert "synthetic" in text


def test_a_shared_budget(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["shared_budget"])
    runpy.run_path(str(ROOT / "examples/shared_budget.py"), run_name="__main__")
    # PV for the day costs 1,000 for 21,900 kWh. For the night, 3 kW, 18 kWh and 3 kW cost 6,900 for 65,700.
    # So the best buys are the clinic's day, the school's day, and the clinic's night until the money ends.
    bills = 87_600 * (0.4 + 2 * 0.2 + 3 * 0.1)
    saved = 21_900 * (0.4 + 2 * 0.2) + 6000 / 6900 * 65_700 * 0.4
    text = capsys.readouterr().out
    assert f"all sites: {9000 + bills - saved:,.0f}" in text
    assert "synthetic" in text


def test_two_roofs_from_one_weather_file(cli):
    assert cli("init", "--example", "roofs").code == 0
    sizes = ("--size", "pv.east.kw=1", "--size", "pv.west.kw=1")
    assert cli("evaluate", "scenario.yaml", *sizes, "--out", "out").code == 0
    dispatch = pd.read_csv("out/dispatch.csv")
    hourly = dispatch.groupby(dispatch["time"].str[11:13].astype(int)).sum(numeric_only=True)
    assert hourly["pv.east.production_kw"].idxmax() < 12 < hourly["pv.west.production_kw"].idxmax()
    assert cli("run", "scenario.yaml", "--json").json["costs"]["upfront_with_vat"] <= 9000.01
