"""Lists of named assets, and the keys that reach into them. Nothing here is solved."""

import json
import pickle

import pytest

from sizing import InputError, Scenario, load_scenario, uncertainty
from sizing.report.inputs import inputs_table
from sizing.scenario.assets import KINDS, assets_of
from sizing.scenario.battery_alone import battery_alone
from sizing.scenario.faults import takes_whole_numbers
from sizing.scenario.overrides import parse_settings
from sizing.scenario.scenario import input_sources, keys_from_models, model_assumptions, recorded_scenario
from sizing.scenario.sections import Asset
from sizing.scenario.variation import replaced_overrides, with_overrides
from sizing.studies.cases import require_key
from sizing.studies.ranges import Range

SITE = """\
currency: EUR
project: {years: 10, discount_rate: 0.05}
load: {file: data/load.csv}
pv:
  - name: east
    file: data/pv.csv
    rated_kw: 2
    capex_per_kw: 1000
    lifetime_years: 10
    max_kw: 6
  - name: west
    file: data/pv.csv
    capex_per_kw: 1100
    lifetime_years: 10
battery:
  - {name: fast, model: fast.yaml}
  - {name: slow, model: slow.yaml, lifetime_years: 10}
"""
MODEL = "kind: battery\nsource: Quote\nround_trip_efficiency: 0.9\nlifetime_years: 10\n"
SHED = {"file": "data/pv.csv", "capex_per_kw": 900, "lifetime_years": 10}
DIESEL = {"capex_per_kw": 400, "cost_per_kwh": 0.4, "lifetime_years": 10}


@pytest.fixture
def site(home):
    """Loads SITE with some text replaced and some keys overridden."""
    home.with_name("fast.yaml").write_text(f"{MODEL}currency: EUR\ncapex_per_kwh: 300\n")
    home.with_name("slow.yaml").write_text(f"{MODEL}currency: EUR\ncapex_per_kwh: 150\n")
    home.with_name("usd.yaml").write_text(f"{MODEL}currency: USD\ncapex_per_kwh: 200\nfixed_cost: 1000\n")

    def load(overrides=None, old="", new=""):
        assert old in SITE
        home.with_name("site.yaml").write_text(SITE.replace(old, new, 1))
        return load_scenario(home.with_name("site.yaml"), overrides)

    return load


def refusal(make, *arguments, **keys):
    with pytest.raises(InputError) as error:
        make(*arguments, **keys)
    return str(error.value)


def test_assets_come_by_kind_and_then_as_listed(site):
    scenario = site({"objective": "npc", "generator": DIESEL})
    assert list(assets_of(scenario)) == ["pv.east", "pv.west", "battery.fast", "battery.slow", "generator"]
    assert list(assets_of(scenario, "generator", "pv")) == ["pv.east", "pv.west", "generator"]
    assert [pv.capex_per_kw for pv in scenario.pv] == [1000, 1100]
    assert (scenario.generator.name, scenario.generator.fixed_cost) == ("generator", 0)
    assert all(issubclass(schema, Asset) and kind == schema.SECTION for kind, schema in KINDS.items())


def test_a_lone_section_keeps_its_key_whatever_its_name(home):
    scenario = load_scenario(home, {"pv.name": "roof", "pv.max_kw": 3})
    assert assets_of(scenario, "pv") == {"pv": scenario.pv}
    assert (scenario.pv.name, scenario.pv.max_kw, scenario.to_dict()["pv"]["name"]) == ("roof", 3, "roof")
    assert "where pv is a list" in refusal(scenario.replace, {"pv.roof.max_kw": 4})


def test_a_name_may_be_in_any_script(site):
    name = "\u0628\u0627\u0645\u200c\u0647\u0627 2"  # Persian, with a zero-width mark inside
    assert site({f"pv.{name}.max_kw": 3}, "west", name).pv[1].max_kw == 3


def test_a_list_of_one_is_still_a_list_and_an_empty_one_is_none(site):
    assert list(assets_of(site({"pv.west": None}), "pv")) == ["pv.east"]
    assert site({"battery": []}).battery is None
    assert site({"battery.fast": None, "battery.slow": None}).battery is None
    assert site({"battery": [], "battery.model": "fast.yaml"}).battery.capex_per_kwh == 300


def test_keys_change_add_and_replace_by_name(site):
    before = site()
    after = before.replace({"pv.shed": SHED, "pv.shed.max_kw": 2, "pv.east": SHED, "pv.west.min_kw": 1})
    assert [(pv.name, pv.capex_per_kw, pv.min_kw, pv.max_kw) for pv in after.pv] == [
        ("east", 900, 0, None),
        ("west", 1100, 1, None),
        ("shed", 900, 0, 2),
    ]
    assert before.replace({}) == site()


def test_set_starts_a_list_where_there_is_none(site):
    settings = ["objective=npc", "generator.big one={capex_per_kw: 4, cost_per_kwh: 1, lifetime_years: 9}"]
    scenario = site(parse_settings(settings))
    assert list(assets_of(scenario, "generator")) == ["generator.big one"]
    assert any("generator.big one adds a generator" in note for note in model_assumptions(scenario))


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("pv.max_kw", 5, "pv is a list of east, west. Say which is meant, as in pv.east.max_kw"),
        ("pv.max_kw", None, "Say which is meant"),
        ("pv.site", {"latitude": 1, "longitude": 2}, "as in pv.east.site"),
        ("pv.eats.max_kw", 5, "none is called eats. Did you mean east?"),
        ("pv.north", None, "none is called north"),
        ("pv.1.max_kw", 5, "pv is a list of east, west, and none is called 1"),
        ("pv.east", 5, "it is a section"),
        ("pv.shed", SHED | {"name": "barn"}, "its section is named barn"),
        ("pv.east.max_kww", 5, "override: pv.east.max_kww: unknown key. Did you mean max_kw?"),
        ("pv.east.name", "west", "the name west is given twice"),
        ("battery.fast.fixed_cost", -1, "override: battery.fast.fixed_cost: found -1"),
        ("project.max_upfront_cost", -1, "project.max_upfront_cost: found -1"),
    ],
)
def test_a_bad_override_is_refused(site, key, value, words):
    assert words in refusal(site, {key: value})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1100", "cheap", "line 13: pv.west.capex_per_kw: found 'cheap'"),
        ("    capex_per_kw: 1100\n", "", "line 11: pv.west.capex_per_kw: this key is required. Add it, or"),
        ("max_kw: 6", "max_kw: 6\n    min_kw: 7", "line 11: pv.east.min_kw: 7 is above max_kw"),
        ("rated_kw: 2", "tilt: 20", "line 7: pv.east.tilt: it has no effect"),
        ("slow.yaml", "nothing", "line 17: battery.slow.model: no model is called"),
        ("name: west\n    file", "file", "line 11: pv: item 2: it has no name"),
        ("name: west", "name: east", "line 11: pv: item 2: the name east is given twice"),
        ("name: west", "name: no. 2", "line 11: pv: item 2: the name 'no. 2' cannot stand in a key"),
        ("name: west", "name: a=b", "with no . or ="),
        ("name: west", "name: 2", "looks like a position. Add a letter"),
        ("name: west", "name: tilt", "the name tilt is also a key of pv"),
        ("name: west", "name: [a]", "Give a name"),
        ("{name: fast, model: fast.yaml}", "vrb", "battery: item 1: found 'vrb'. Give keys and values"),
    ],
)
def test_a_fault_in_the_file_has_its_line_and_its_name(site, old, new, words):
    message = refusal(site, old=old, new=new)
    assert words in message
    assert message.count("site.yaml") == 1


def test_the_faults_of_all_items_come_at_once(site):
    message = refusal(site, {"pv.east.max_kw": -1, "battery.fast.model": "x", "battery.slow.model": None})
    assert [line.split(": ")[1] for line in message.split("\n")] == [
        "battery.fast.model",
        "pv.east.max_kw",
        "battery.slow.capex_per_kwh",
        "battery.slow.round_trip_efficiency",
    ]


def test_an_empty_key_is_noted_by_name(site):
    notes = model_assumptions(site(old="max_kw: 6", new="min_kw:"))
    assert sum("line 10: pv.east.min_kw is empty, so it is taken as 0" in note for note in notes) == 1


def test_a_new_source_drops_only_its_own_sections_old_keys(site):
    east, west = site({"pv.west.rated_kw": 3}).replace({"pv.east.weather": "miami"}).pv
    assert (east.file, east.rated_kw, east.weather) == (None, None, "miami")
    assert (west.file.name, west.rated_kw) == ("pv.csv", 3)


def test_a_typed_path_may_be_relative_to_where_it_is_typed(site, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    (tmp_path / "here" / "own.csv").write_text("1\n")
    monkeypatch.chdir(tmp_path / "here")
    assert site({"pv.west.file": "own.csv"}).pv[1].file.parent.name == "here"
    assert site({"pv.shed": SHED | {"file": "own.csv"}}).pv[2].file.parent.name == "here"
    assert "pv.east.file" in refusal(site, {"pv.west.file": "own.csv"}, "data/pv.csv", "own.csv")


def test_each_item_has_its_own_model_and_exchange_rate(site):
    dollars = {"battery.slow.model": "usd.yaml"}
    assert "battery.slow.exchange_rate (EUR for 1 USD)" in refusal(site, dollars)
    scenario = site(dollars | {"battery.slow.exchange_rate": 0.5})
    assert [(each.capex_per_kwh, each.fixed_cost) for each in scenario.battery] == [(300, 0), (100, 500)]
    assert {"battery.fast.lifetime_years", "battery.slow.capex_per_kwh"} <= set(keys_from_models(scenario))
    assert not {"battery.slow.lifetime_years", "battery.fast.name"} & set(keys_from_models(scenario))


def test_sources_and_the_table_of_inputs_go_by_name(site):
    scenario = site()
    sources = input_sources(scenario)
    assert (sources["pv.east.max_kw"], sources["pv.west.min_kw"]) == ("Your value", "Default")
    assert sources["battery.fast.capex_per_kwh"].endswith("fast.yaml: Quote")
    table = inputs_table(scenario, sources, "EUR").set_index("Input")
    assert list(table.loc["pv.west.capex_per_kw"]) == [1100, "EUR/kW", "Your value"]


def test_lists_survive_json_pickling_and_reuse_in_code(site):
    scenario = site({"project.max_upfront_cost": 9000, "pv.east.fixed_cost": 400})
    again = Scenario(**json.loads(json.dumps(scenario.to_dict())))
    assert (again, hash(again)) == (scenario, hash(scenario))
    assert (again.project.max_upfront_cost, again.pv[0].fixed_cost) == (9000, 400)
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    assert scenario.replace({"pv": scenario.pv[::-1]}).pv == scenario.pv[::-1]


def test_a_saved_result_takes_the_figures_of_a_new_model(site, tmp_path):
    scenario, path = site(), tmp_path / "result.json"
    result = {"design": {}, "scenario": scenario.to_dict(), "from_models": keys_from_models(scenario)}
    path.write_text(json.dumps(result, indent=1))
    assert recorded_scenario(result, path) == scenario
    changed = load_scenario(path, {"battery.fast.model": "slow.yaml"})
    assert [each.capex_per_kwh for each in changed.battery] == [150, 150]


def test_a_study_swaps_or_removes_one_items_model(site):
    scenario = site({"battery.fast.max_kw": 3}, "fast.yaml", "fast.yaml, capex_per_kwh: 280, fixed_cost: 50")
    case, warnings = with_overrides(scenario, {"battery.fast.model": "slow.yaml"})
    assert (case.battery[0].capex_per_kwh, case.battery[0].fixed_cost, case.battery[0].max_kw) == (150, 50, 3)
    assert warnings == [
        "slow.yaml is run with its own figures, not the scenario's battery.fast.capex_per_kwh."
    ]
    case = with_overrides(scenario, {"battery.fast.model": "none"})[0]
    assert [each.name for each in case.battery] == ["slow"]
    assert replaced_overrides(scenario, case, {}) == {"battery.fast.max_kw"}


def test_a_studys_keys_go_by_name(site, home):
    scenario = site()
    require_key("pv.east.site.latitude", scenario)
    assert "as in pv.east.max_kw" in refusal(require_key, "pv.max_kw", scenario)
    assert "Did you mean west?" in refusal(require_key, "pv.wets.max_kw", scenario)
    assert "Did you mean max_kw?" in refusal(require_key, "pv.west.max_k", scenario)
    assert "unknown key" in refusal(require_key, "pv.east.max_kw", load_scenario(home))
    assert takes_whole_numbers("pv.east.lifetime_years", Scenario)
    assert not takes_whole_numbers("pv.east.max_kw", Scenario)
    assert Range.of("pv.west.capex_per_kw", "+-10%").around(scenario).points == pytest.approx((990, 1210))


def test_uncertainty_draws_one_synthetic_year_for_all_roofs(site, monkeypatch):
    roof = {"weather": "johannesburg", "capex_per_kw": 900, "lifetime_years": 10}
    drawn = []

    def stop(_scenario, cases, *_, **__):
        drawn.extend((case.overrides["pv.east.seed"], case.overrides["pv.west.seed"]) for case in cases)
        raise InputError("not solved")

    monkeypatch.setattr("sizing.studies.sampling.run_cases", stop)
    assert refusal(uncertainty, site({"pv.east": roof, "pv.west": roof}), samples=20) == "not solved"
    assert sorted(drawn) == [(seed, seed) for seed in range(20)]


def test_a_ratio_needs_pv_and_the_total_cost_does_not(site):
    assert "set objective: npc" in refusal(site, {"pv": None})
    assert site({"pv": [], "objective": "npc", "grid.import_price": 0.3}).pv is None


def test_a_net_meter_needs_something_that_is_already_there(site):
    assert "Set pv.east.existing_kw or pv.west.existing_kw" in refusal(site, {"load.metered": "net"})
    assert site({"load.metered": "net", "pv.west.existing_kw": 2}).load.metered == "net"


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("pv.west.degradation_per_year", 0.01, "pv.east and pv.west as one, but they differ in degradation"),
        ("battery.slow.lifetime_years", 20, "battery.fast and battery.slow as one, but they differ in life"),
    ],
)
def test_scaled_ageing_needs_assets_that_age_alike(site, key, value, words):
    assert words in refusal(site({"project.ageing": "scaled"}).replace, {key: value})


def test_one_kw_of_a_battery_says_that_it_bears_no_fixed_cost():
    assert any(
        "fixed_cost is left out" in note for note in battery_alone("vrb", {"battery.fixed_cost": 9})[1]
    )
