"""Several sources of output, or none, on one calendar. Nothing here is solved."""

import numpy as np
import pandas as pd
import pytest
from series.made_up import LYON, clear_sky, epw, said, stamped, sunshine, table, times

from sizing import InputError, Scenario
from sizing.scenario.sections import Renewable
from sizing.scenario.sources import Load
from sizing.series.inputs import inputs_key, read_inputs, sources_of
from sizing.series.notes import Notes
from sizing.series.outputs import leading, load_and_outputs
from sizing.studies.reader import Reader

COSTS = {"capex_per_kw": 1000, "lifetime_years": 20}
YEAR, DAYS = times("2023-01-01", 365), times()
FLAT, PROFILE = {"series": pd.Series(1.0, YEAR)}, {"profile": "household", "annual_kwh": 4000}
DAY_OF_SUN_KWH = 0.6 / np.sin(np.pi / 24)  # twelve samples of half a sine wave


def site(load, grid=None, **arrays):
    return Scenario(
        objective="npc",
        project={"years": 20, "discount_rate": 0.04},
        load=load,
        pv=[{"name": name, **COSTS, **keys} for name, keys in arrays.items()],
        grid=grid,
    )


def inputs(load, grid=None, **arrays):
    return read_inputs(site(load, grid, **arrays))


def sun(index, share=1.0, **keys):
    return {"series": pd.Series(share * sunshine(index), index), **keys}


@pytest.fixture
def saved(tmp_path):
    def save(text, name="data.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_each_array_has_its_own_yield_in_the_order_of_the_list():
    found = inputs(FLAT, west=sun(YEAR, 0.5), east=sun(YEAR, 4, rated_kw=4))
    assert list(found.yields) == ["pv.west", "pv.east"]
    assert found.yields["pv.east"] == pytest.approx(sunshine(YEAR))
    assert list(found.yields_kwh.values()) == pytest.approx(
        np.array([0.5, 1]) * 365 * DAY_OF_SUN_KWH, rel=1e-4
    )
    assert not any(values.flags.writeable for values in found.yields.values())
    assert found.notes == Notes()


def test_the_most_years_lead_and_each_year_is_cut_from_all():
    one, two = times("2021-01-01", 365), times("2021-01-01", 730)
    long = {"series": pd.Series(sunshine(two) * np.where(two.year == 2022, 0.5, 1), two)}
    found = inputs({"series": pd.Series(1.0, one)}, short=sun(one), long=long)
    assert (len(found.load_kw), found.load.years) == (17520, 2)
    assert found.year(1).yields_kwh["pv.long"] == pytest.approx(365 * DAY_OF_SUN_KWH, rel=1e-4)
    assert found.year(2).yields["pv.long"] == pytest.approx(sunshine(one) / 2)
    assert found.year(2).yields["pv.short"] == pytest.approx(sunshine(one))
    assert "In 50 % of the steps, the output of pv.short.series and that of pv.long.series" in said(found)


def test_then_the_finest_step_leads():
    found = inputs(FLAT, hourly=sun(YEAR), fine=sun(times("2023-01-01", 365, "15min")))
    assert found.step_hours == 0.25
    assert found.yields["pv.hourly"] == pytest.approx(np.repeat(sunshine(YEAR), 4))
    assert said(found) == ""


def test_only_different_dates_are_warned_of():
    earlier = times("2019-01-01", 365)
    assert "In 100 % of the steps" in said(inputs(FLAT, a=sun(YEAR), b=sun(earlier)))
    assert said(inputs(FLAT, a=sun(earlier), b=sun(earlier, 0.9))) == ""


def test_years_that_count_unevenly_are_warned_of():
    found = inputs(FLAT, a=sun(times("2021-01-01", 1095)), b=sun(times("2021-01-01", 730)))
    assert "The 2 years of pv.b.series are repeated over 3" in said(found)


def test_arrays_in_different_zones_meet_at_the_same_instant():
    local = times("2023-01-01", 365, tz="Etc/GMT-2")
    in_utc = {"series": sun(local)["series"].tz_convert("UTC")}
    found = inputs({"series": pd.Series(1.0, local)}, a=sun(local), b=in_utc)
    assert found.yields["pv.b"] == pytest.approx(sunshine(local))


def test_one_arrays_site_gives_its_zone_to_the_load_and_to_an_earlier_array():
    local = times("2023-01-01", 365, tz="Etc/GMT-1")
    found = inputs(FLAT, a=sun(YEAR), b={"series": sun(local)["series"].tz_convert("UTC"), "site": LYON})
    assert found.load.site.latitude == 45.75
    assert found.yields["pv.a"] == pytest.approx(sunshine(YEAR))
    assert found.yields["pv.b"] == pytest.approx(sunshine(YEAR))
    assert "set pv.a.timezone" in said(found)


def test_a_missing_zone_is_asked_for_by_key():
    local = times("2023-01-01", 365, tz="Europe/Paris")
    with pytest.raises(InputError, match=r"Set pv\.b\.timezone .* or give pv\.a\.site"):
        inputs({"series": pd.Series(1.0, local)}, a=sun(local), b=sun(YEAR))


def test_an_array_that_does_not_cover_the_load_is_refused():
    with pytest.raises(InputError, match=r"pv\.b .* does not cover the load"):
        inputs(FLAT, a=sun(YEAR), b=sun(DAYS))


def test_bare_values_take_the_steps_of_an_array_that_has_its_own():
    found = inputs({"series": np.ones(48)}, bare={"series": sunshine(DAYS) / 2}, dated=sun(DAYS))
    assert list(found.times) == list(DAYS)
    assert found.yields["pv.bare"] == pytest.approx(sunshine(DAYS) / 2)


def test_two_roofs_from_one_weather_file(saved):
    sky = clear_sky(days=3, start="2023-06-13", tz="Etc/GMT-1")
    roof = {"weather": saved(epw(sky), "lyon.epw"), "tilt": 80}
    load = {"series": pd.Series(1.0, sky.index)}
    found = inputs(load, east=roof | {"azimuth": 90}, west=roof | {"azimuth": 270})
    east, west = (values.reshape(3, 24) for values in found.yields.values())
    assert east[:, :12].sum() > 2 * east[:, 13:].sum()
    assert west[:, 13:].sum() > 2 * west[:, :12].sum()
    assert east.sum() == pytest.approx(west.sum(), rel=0.03)  # a clear day is symmetric
    assert "noon" not in said(found)
    assert "different dates" not in said(found)
    assert sum("pv.west is tilted 80 degrees towards azimuth 270" in n for n in found.notes.assumptions) == 1
    assert len(found.hashes) == 1


def test_a_wrong_clock_is_still_seen_behind_an_east_roof(saved):
    sky = clear_sky(days=3, start="2023-06-13")
    roof = {"weather": saved(stamped(sky.index, sky.ghi, "time,GHI (W/m2)")), "azimuth": 90}
    load = {"series": pd.Series(1.0, sky.index.tz_localize(None).tz_localize("Etc/GMT+3"))}
    found = inputs(load, east=roof, west=roof | {"azimuth": 270, "timezone": "UTC-03:00", "site": LYON})
    notes = [note for note in found.notes.warnings if "hours from solar noon" in note]
    assert len(notes) == 1
    assert "pv.east.timezone and pv.west.timezone" in notes[0]


def test_notes_that_differ_in_more_than_the_asset_stay_apart():
    texts = ["a.csv: set pv.a.unit.", "b.csv: set pv.b.unit.", "a.csv: set pv.a-2.unit."]
    assert Notes(texts).joined(["pv.a", "pv.a-2", "pv.b"]).warnings == [
        "a.csv: set pv.a.unit and pv.a-2.unit.",
        "b.csv: set pv.b.unit.",
    ]


def test_synthetic_roofs_share_their_weather_unless_their_seeds_differ():
    roof = {"site": LYON, "monthly_ghi": [1.2, 2, 3, 4, 5, 6, 6, 5, 4, 2.5, 1.4, 1], "conversion": "plain"}
    found = inputs(PROFILE, a=roof, b=roof | {"losses": 0.5})
    assert found.yields["pv.b"] == pytest.approx(found.yields["pv.a"] / 2)
    assert said(found).count("The weather is synthetic") == 1
    assert "pv.a and pv.b have different seeds" in said(inputs(PROFILE, a=roof, b=roof | {"seed": 1}))


@pytest.mark.parametrize(
    ("peak", "words"), [(0, r"Check pv\.east\.column"), (50, r"Set pv\.east\.rated_kw to the kWp")]
)
def test_a_refusal_names_the_arrays_own_key(saved, peak, words):
    with pytest.raises(InputError, match=words):
        inputs(
            FLAT, west=sun(YEAR), east={"file": saved(stamped(YEAR, peak * sunshine(YEAR), "time,pv (kW)"))}
        )


def test_every_array_counts_in_the_key_and_the_digest():
    first = site(FLAT, a=sun(YEAR), b=sun(YEAR))
    halved, renamed = first.replace({"pv.b.rated_kw": 2}), first.replace({"pv.b.name": "c"})
    assert list(sources_of(first)) == ["load", "pv.a", "pv.b"]
    assert inputs_key(first) == inputs_key(first.replace({"pv.b.capex_per_kw": 1}))
    assert read_inputs(first).digest != read_inputs(halved).digest
    assert list(read_inputs(renamed).yields) == ["pv.a", "pv.c"]


def test_a_changed_file_is_read_again(saved):
    for share in (1, 0.5):
        path = saved(stamped(YEAR, share * sunshine(YEAR), "time,pv (kW/kWp)"))
        assert inputs(FLAT, a=sun(YEAR), b={"file": path}).yields["pv.b"] == pytest.approx(
            share * sunshine(YEAR)
        )


def test_a_net_meter_adds_back_all_that_is_already_there():
    meter = {"series": pd.Series(1 - (2 + 3 * 0.5) * sunshine(YEAR), YEAR), "metered": "net"}
    scenario = site(meter, a=sun(YEAR, existing_kw=2), new=sun(YEAR), b=sun(YEAR, 0.5, existing_kw=3))
    assert read_inputs(scenario).load_kw == pytest.approx(np.ones(8760))
    assert read_inputs(scenario.replace({"pv.b.existing_kw": 5})).load_kw == pytest.approx(1 + sunshine(YEAR))


def test_prices_are_checked_against_the_dates_of_every_array():
    grid = {"import_price": {"series": pd.Series(np.linspace(0.1, 0.3, 8760), YEAR)}}
    found = said(inputs(FLAT, grid, a=sun(YEAR), b=sun(times("2019-01-01", 365))))
    assert "and the sun of pv.b.series are from different dates" in found
    assert "the sun of pv.a.series" not in found


def test_a_site_with_no_pv(saved):
    day = {
        "file": saved(table("time,load (kW)", [f"{hour:02}:00" for hour in range(24)], [2] * 24), "day.csv")
    }
    for load, kwh in [
        (FLAT, 8760),
        ({"series": np.full(8760, 2.0)}, 17520),
        ({"file": saved(stamped(YEAR, [3]))}, 26280),
        (day, 17520),
        (PROFILE, 4000),
        (PROFILE | {"timezone": "Europe/Paris"}, 4000),
    ]:
        scenario = site(load, {"import_price": 0.3})
        for found in (read_inputs(scenario), Reader().read(scenario)):
            assert (found.yields, found.yields_kwh, len(found.load_kw)) == ({}, {}, 8760)
            assert found.load_kwh == pytest.approx(kwh)
            assert found.tariff.import_price == pytest.approx(np.full(8760, 0.3))


def test_with_no_pv_prices_keep_their_steps_and_a_short_load_is_warned_of():
    prices = pd.Series(np.linspace(0.1, 0.3, 48), DAYS)
    found = inputs({"series": pd.Series(1.0, DAYS)}, {"import_price": {"series": prices}})
    assert found.tariff.import_price == pytest.approx(prices.to_numpy())
    assert "less than a year" in said(found)
    assert "sun" not in said(found)


class Hydro(Renewable):
    SECTION = "hydro"


def hydro(**keys):
    notes, source = Notes(), Hydro(**COSTS, **keys)
    contents = {source.file: source.file.read_bytes()} if source.file else {}
    outputs = load_and_outputs(Load(**FLAT), {"hydro": source}, contents, notes)[1]
    return outputs[0], " ".join(notes.warnings)


def test_other_output_is_not_expected_to_follow_the_sun():
    at_night = 0.9 - sunshine(YEAR)
    output, warnings = hydro(series=at_night)
    assert (output.values, warnings) == (pytest.approx(at_night), "")
    assert (
        "peaks at 1.1 kW for each kW, which is implausible. Check hydro.rated_kw"
        in hydro(series=[1.1] * 8760)[1]
    )
    with pytest.raises(InputError, match=r"hydro output is zero in every step"):
        hydro(series=np.zeros(8760))


def test_pv_leads_among_equals():
    sources = {"hydro": Hydro(**COSTS, series=np.ones(8760)), "pv.a": site(FLAT, a=sun(YEAR)).pv[0]}
    assert leading(load_and_outputs(Load(**FLAT), sources, {}, Notes())[1]).key == "pv.a"


def test_other_output_is_never_read_from_a_column_of_pv_or_of_speeds(saved):
    stamps, values = YEAR.strftime("%Y-%m-%d %H:%M"), [[0.1] * 8760, [0.2] * 8760, [0.3] * 8760]
    path = saved(table("time,pv (kW),wind (kW),wind speed", stamps, *values))
    assert hydro(file=path)[0].values == pytest.approx(values[1])
    path = saved(table("time,pv (kW),load (kW),wind", stamps, *values))
    with pytest.raises(InputError, match=r"Set hydro\.column to one of"):
        hydro(file=path)
