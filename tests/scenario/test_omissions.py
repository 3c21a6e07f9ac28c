"""Nothing that a scenario leaves empty, and no section that an override adds, goes unsaid."""

import pytest
from support import day_scenario

import sizing
from sizing.scenario.scenario import model_assumptions


def notes(path, overrides=None):
    return " ".join(model_assumptions(sizing.load_scenario(path, overrides)))


@pytest.mark.parametrize(
    ("old", "added", "note"),
    [
        ("currency: EUR\n", "objective:\n", "line 2: objective is empty, so it is taken as lcoe_system."),
        ("  years: 10\n", "  salvage:\n", "line 4: project.salvage is empty, so it is taken as true."),
        ("  rated_kw: 1\n", "  max_kw: ~\n", "pv.max_kw is empty, so it counts as not given."),
        ("currency: EUR\n", "grid:\n", "grid is empty, so the system is off-grid."),
        ("currency: EUR\n", "solver:\n", "solver is empty, so it counts as not given."),
        (
            "currency: EUR\n",
            "grid: {import_price: [{price: 1, to: }]}\n",
            "is taken as 24:00",
        ),
        (
            "currency: EUR\n",
            "grid: {import_price: {price: 1, to: }}\n",
            "is taken as 24:00",
        ),
    ],
)
def test_an_empty_key_is_named_with_what_was_taken(edited, old, added, note):
    assert note in notes(edited({old: old + added}))


def test_the_note_reaches_results_and_studies(edited):
    scenario = sizing.load_scenario(edited({"currency": "objective:\ncurrency"}))
    assert "objective is empty" in " ".join(sizing.optimize(scenario).assumptions)
    assert "objective is empty" in " ".join(sizing.frontier(scenario, [0.5]).attrs["assumptions"])


def test_a_key_that_an_override_fills_or_removes_needs_no_note(edited):
    path = edited({"currency": "objective:\ncurrency"})
    assert notes(path, {"objective": "lcou", "target.self_sufficiency": None}) == ""


def test_an_empty_key_of_a_model(edited, home):
    home.with_name("mine.yaml").write_text("kind: battery\ndepth_of_discharge:\n")
    assert "take their defaults: depth_of_discharge" in notes(home, {"battery.model": "mine.yaml"})


def test_an_override_that_adds_a_section(home):
    assert "is off-grid, but grid.import_price adds a grid" in notes(home, {"grid.import_price": 0.3})
    generator = {"capex_per_kw": 1, "cost_per_kwh": 1, "lifetime_years": 5}
    assert "adds a generator" in notes(home, {"objective": "npc", "generator": generator})
    assert notes(home, {"grid.export_price": None, "battery.max_kwh": 9}) == ""


def test_a_study_that_adds_a_section_or_flattens_a_tariff(home):
    def warnings(scenario):
        return " ".join(sizing.sweep(scenario, {"grid.import_price": [0.2]}).attrs["warnings"])

    off_grid = sizing.load_scenario(home)
    assert "is off-grid, but grid.import_price adds a grid" in warnings(off_grid)
    timed = off_grid.replace({"grid.import_price": [{"price": 0.1, "to": "07:00"}, {"price": 0.3}]})
    assert "one flat price" in warnings(timed)
    assert "off-grid" not in warnings(timed)


def test_charging_from_the_grid_with_no_battery():
    keys = {"objective": "npc", "grid": {"import_price": 0.2, "charge_battery": True}}
    written = day_scenario(keys).to_dict()
    assert model_assumptions(sizing.Scenario(**written)) == ()
    assert model_assumptions(sizing.Scenario(**written).replace({"battery": None})) == ()
    (note,) = model_assumptions(sizing.Scenario(**written | {"battery": None}))
    assert note.startswith("grid.charge_battery has no effect without battery.")


def test_a_file_that_is_too_large_is_refused_once(home):
    home.write_text("#" * 2_000_000)
    with pytest.raises(sizing.InputError) as refusal:
        sizing.load_scenario(home)
    assert str(refusal.value).startswith(f"{home} is 2 MB; the limit is 1 MB.")
    assert str(refusal.value).count(home.name) == 1
