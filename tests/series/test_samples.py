"""Real files, against the figures that a separate script found in them."""

import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from series.made_up import aligned, inspected, said, workbook
from support import SHARED, needs_shared

import sizing
from sizing.series.inspection import inspect_file

pytestmark = needs_shared

SAMPLES = SHARED / "samples"
HOME = {"profile": "household", "annual_kwh": 4000}
FIGURES = {
    "load": "total_kwh",
    "pv": "total_kwh_per_kwp",
    "weather": "total_ghi_kwh_m2",
    "price": "mean_per_kwh",
}
# File: what it holds, the keys that it needs, its steps, its figure, and that figure's last digit.
READINGS = {
    "solar/johannesburg-tmyx.epw": ("weather", {}, 8760, 2052, 1),
    "solar/tanagra-tmyx.epw": ("weather", {}, 8760, 1764, 1),
    "solar/piedmont-pvgis-tmy.csv": ("weather", {}, 8760, 1436, 1),
    "solar/piedmont-pvgis-tmy.json": ("weather", {}, 8760, 1436, 1),
    "solar/piedmont-pvgis-tmy.epw": ("weather", {}, 8760, 1436, 1),
    "solar/colorado-nsrdb.csv": ("weather", {}, 17520, 1827, 1),
    "solar/nicosia-pvgis.csv": ("pv", {}, 8760, 1609, 1),
    "solar/lodwar-pvwatts.csv": ("pv", {}, 8760, 1657, 1),
    "solar/austin-pvsyst.csv": ("pv", {"rated_kw": 1000}, 8760, 11063, 1),
    "load/ouessant.csv": ("load", {}, 8760, 6774979, 1),
    "load/doe-office.csv": ("load", {}, 8760, 752831, 1),
    "load/uganda-homer.txt": ("load", {}, 8760, 351.2, 0.1),
    "load/kenya-daily-curve.csv": ("load", {}, 24, 858.75 * 24, 0.01),
    "load/e-redes.xlsx": ("load", {}, 35040, 12632, 1),
    "load/green-button.csv": ("load", {}, 367 * 24, 3912, 1),
    "load/green-button.xml": ("load", {}, 8760, 8343, 1),
    "load/spain-distributor.csv": ("load", {}, 720, 472.9, 0.1),
    "load/e-distribuzione.csv": ("load", {"unit": "kWh"}, 30 * 96, 269.3, 0.1),
    "load/nem12.csv": ("load", {}, 31 * 288, 270.7, 0.1),
    "load/fluvius.csv": ("load", {}, None, 18.2, 0.1),
    "load/home-assistant.csv": ("load", {}, None, 8913 - 5051, 2),
    "prices/belgium-2015.csv": ("price", {}, 8760, 0.04468, 1e-5),
    "prices/finland-2020-entsoe.csv": ("price", {}, 8784, 0.02802, 1e-5),
}


def assert_right(found, name):
    kind, _, steps, figure, digit = READINGS[name]
    assert found[FIGURES[kind]] == pytest.approx(figure, abs=digit / 2)
    assert steps in (None, found["steps"])


@pytest.mark.parametrize("name", READINGS)
def test_a_sample_gives_its_figure(name):
    assert_right(inspect_file(SAMPLES / name, *READINGS[name][:2]), name)


@pytest.mark.parametrize(
    ("name", "kind", "by_year"),
    [
        ("solar/lyon-pvgis-3-years.csv", "pv", {"2018": 1257, "2019": 1358, "2020": 1352}),
        ("solar/madrid-pvgis-edited.csv", "pv", {"2023": 1715}),
        ("load/octopus.csv", "load", {"2023": 3881}),
    ],
)
def test_each_year_of_a_long_sample(name, kind, by_year):
    found = inspect_file(SAMPLES / name, kind, {"rated_kw": 1} if "madrid" in name else {})
    assert {year: round(found["total_by_year"][year]) for year in by_year} == by_year


def test_the_other_figures():
    assert inspect_file(SAMPLES / "load/octopus.csv", "load", {})["steps"] == 27888
    assert inspect_file(SAMPLES / "load/ouessant.csv", "load", {})["peak_kw"] == 1707
    assert inspect_file(SAMPLES / "prices/finland-2020-entsoe.csv", "price", {})["negative_steps"] == 9
    assert inspect_file(SAMPLES / "solar/pvgis-hourly-excerpt.json", "pv", {})["steps"] == 10


def test_a_standard_profile_sums_to_a_thousand():
    found = inspect_file(
        SAMPLES / "load/portugal-standard-profiles.xlsx", "load", {"column": "BTN C", "unit": "kWh"}
    )
    assert (found["steps"], found["total_kwh"]) == (35040, pytest.approx(1000, abs=0.01))


@pytest.mark.parametrize(
    ("name", "kind", "named"),
    [
        ("solar/sydney-nasa-power-gaps.csv", "weather", "2136 of"),
        ("solar/austin-pvsyst.csv", "pv", "pv.rated_kw"),
        ("load/e-distribuzione.csv", "load", "load.unit"),
    ],
)
def test_a_doubtful_sample_is_refused(name, kind, named):
    with pytest.raises(sizing.InputError, match=named):
        inspect_file(SAMPLES / name, kind, {})


def rows_of(name):
    content = (SAMPLES / name).read_bytes()
    text = content.decode("latin-1" if "pvsyst" in name else "utf-8-sig")
    separator = ";" if text.count(";") > text.count(",") else ","
    return list(csv.reader(text.splitlines(), delimiter=separator))


def written(rows, separator=";", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


def as_number(cell):
    return float(cell.replace(",", ".")) if re.fullmatch(r"-?\d*[.,]?\d+", cell.strip()) else cell


def newest_first(rows):
    body = [
        at for at, row in enumerate(rows) if any(re.fullmatch(r"[\d:./ -]{8,}|\d+", cell) for cell in row[:2])
    ]
    first = next(at for at in body if body[-1] - at == len(body) - 1 - body.index(at))
    return written([*rows[:first], *rows[first : body[-1] + 1][::-1], *rows[body[-1] + 1 :]])


RESAVINGS = {
    "unicode text": lambda rows: written(rows, "\t").encode("utf-16"),
    "decimal commas": lambda rows: written(
        [[cell.replace(".", ",") if as_number(cell) != cell else cell for cell in row] for row in rows]
    ),
    "upper case, all quoted": lambda rows: written(rows, ",", quoting=csv.QUOTE_ALL).upper(),
    "padded rows": lambda rows: written([row + [""] * (120 - len(row)) for row in [[], *rows, [], []]]),
    "workbook": lambda rows: workbook(Sheet1=[list(map(as_number, row)) for row in rows]),
    "newest first": newest_first,
}


@pytest.mark.parametrize(
    ("name", "how"),
    [
        *(
            (f"load/{name}.csv", how)
            for name in ("spain-distributor", "e-distribuzione")
            for how in RESAVINGS
        ),
        ("load/fluvius.csv", "newest first"),
        ("load/nem12.csv", "workbook"),
        ("solar/nicosia-pvgis.csv", "decimal commas"),
        ("solar/lodwar-pvwatts.csv", "upper case, all quoted"),
        ("prices/finland-2020-entsoe.csv", "newest first"),
    ],
)
def test_a_resaved_sample_reads_the_same(name, how):
    kind, keys = READINGS[name][:2]
    assert_right(inspected(RESAVINGS[how](rows_of(name)), kind, **keys), name)


def test_lodwar_is_within_three_percent_of_pvwatts():
    path = SAMPLES / "solar/lodwar-pvwatts.csv"
    ours = aligned(HOME, {"weather": str(path), "tilt": 10, "azimuth": 180, "losses": 0.1408})
    theirs_kw = pd.read_csv(path, skiprows=31)["AC System Output (W)"] / 1000
    assert ours.yields_kwh["pv"] == pytest.approx(1657, rel=0.03)
    assert np.abs(ours.yields["pv"] - theirs_kw).mean() < 0.03 * theirs_kw.mean()


def test_one_year_in_three_formats_gives_one_yield():
    first, *others = (
        aligned(HOME, {"weather": str(SAMPLES / f"solar/piedmont-pvgis-tmy.{form}")}).yields["pv"]
        for form in ("csv", "json", "epw")
    )
    for other in others:
        assert np.abs(other - first).sum() < 0.01 * first.sum()


def test_synthetic_johannesburg_has_the_real_ones_yield_and_runs_of_dull_days():
    def figures(**pv):
        days = pd.Series(aligned(HOME, pv).yields["pv"].reshape(365, 24).sum(axis=1))
        share = days / days.groupby(pd.date_range("2023", periods=365).month).transform("mean")
        return days.sum(), share.autocorr(), share.rolling(3).mean().min()

    real = figures(weather=str(SAMPLES / "solar/johannesburg-tmyx.epw"))
    total, persistence, dullest = np.mean(
        [figures(weather="johannesburg", seed=seed) for seed in range(3)], axis=0
    )
    assert total == pytest.approx(real[0], rel=0.03)
    assert persistence == pytest.approx(real[1], abs=0.1)
    assert real[2] / 2 < dullest <= real[2]  # in a sunny climate the method errs on the dull side


def test_a_meter_export_and_a_pvgis_file_size_a_system():
    scenario = sizing.Scenario(
        project={"years": 20, "discount_rate": 0.04},
        load={"file": SAMPLES / "load/octopus.csv"},
        pv={"file": SAMPLES / "solar/lyon-pvgis-3-years.csv", "capex_per_kw": 1200, "lifetime_years": 25},
        battery={"capex_per_kwh": 400, "round_trip_efficiency": 0.9, "lifetime_years": 15},
        target={"self_sufficiency": 0.7},
    )
    result = sizing.optimize(scenario)
    # 70 % of 3881 kWh needs at least 2.05 kWp at 1322 kWh/kWp, and a battery for the evenings.
    assert 2.05 < result.design.pv_kw < 8
    assert 1 < result.design.battery_kwh < 20
    assert "2023-01-01 00:00 to 2024-01-01 00:00" in said({"warnings": result.warnings})
