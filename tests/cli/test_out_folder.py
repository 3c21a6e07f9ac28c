"""`--out` replaces no input, and a folder that will not do is refused before the solve."""

from pathlib import Path

import pytest

import sizing
from sizing.report.exports import file_names
from sizing.studies import jobs

# Each command, and the name of its files.
COMMANDS = {
    "run site.json": "result",
    "evaluate site.json --pv-kw 1": "result",
    "compare site.json --battery a.yaml --battery b.yaml": "compare",
    "sweep site.json --vary project.years=10": "sweep",
    "frontier site.json --targets 50%": "frontier",
    "surface site.json --points 3": "surface",
    "breakeven site.json --key grid.import_price --low 0.1 --high 0.2": "breakeven",
    "uncertainty site.json --range pv.capex_per_kw=900:1100 --samples 6 --battery a.yaml --battery b.yaml": (
        "uncertainty"
    ),
    "lcos --battery a.yaml --charging-price 0.1": "lcos",
    "arbitrage prices.csv --battery a.yaml": "arbitrage",
    "inspect load.csv": "inspection",
}
every_command = pytest.mark.parametrize(("command", "name"), COMMANDS.items(), ids=COMMANDS.values())


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.fixture
def no_solve(monkeypatch):
    solvers = [(sizing, "optimize"), (sizing, "evaluate"), (sizing.studies, "near_optimal")]
    for owner, name in (*solvers, (jobs, "_solved_row"), (sizing.studies, "arbitrage")):
        monkeypatch.setattr(owner, name, lambda *_, **__: pytest.fail("it was solved first"))


@every_command
def test_the_files_checked_beforehand_are_those_written(cli, site, command, name):
    assert cli(*command.split(), "--out", "out").code == 0
    assert {path.name for path in Path("out").iterdir()} == set(file_names(name, xlsx=False))


@every_command
def test_an_unusable_folder_is_refused_first(cli, site, no_solve, command, name):
    before, outcome = snapshot(), cli(*command.split(), "--out", "a.yaml/results")
    assert (outcome.code, outcome.out) == (2, "")
    assert "a file stands where a folder should" in outcome.err
    assert snapshot() == before


@every_command
def test_no_input_is_replaced_under_another_name(cli, site, no_solve, command, name):
    inputs = [word for word in command.split() if Path(word).is_file()]
    assert inputs
    for number, source in enumerate(inputs):
        Path(f"out{number}").mkdir()
        Path(f"out{number}/report.html").hardlink_to(source)
        before, outcome = snapshot(), cli(*command.split(), "--out", f"out{number}")
        assert outcome.code == 2
        assert f"{source}, so it was not written over" in outcome.err
        assert snapshot() == before


@pytest.mark.parametrize(
    ("name", "source", "command"),
    [
        ("years.csv", "load.csv", "run site.json --set load.file=years.csv"),
        ("dispatch.csv", "prices.csv", "run site.json --set grid.import_price={file:_dispatch.csv}"),
        ("result.json", "site.json", "run result.json"),
        ("sweep.csv", "cases.csv", "sweep site.json --cases sweep.csv"),
        ("sweep.csv", "load.csv", "sweep site.json --cases cases.csv"),
        ("sweep.csv", "load.csv", "sweep site.json --vary load.file=load.csv,sweep.csv"),
        ("sweep.csv", "prices.csv", "sweep site.json --vary grid.import_price=0.1,{file:_sweep.csv}"),
        ("samples.csv", "load.csv", "uncertainty site.json --range load.file=load.csv,samples.csv"),
    ],
)
def test_an_input_with_the_name_of_a_result(cli, site, no_solve, name, source, command):
    Path("cases.csv").write_text("site,load.file\nfirst,load.csv\nsecond,sweep.csv\n")
    Path(name).write_bytes(Path(source).read_bytes())
    before, outcome = snapshot(), cli(*(word.replace(":_", ": ") for word in command.split()), "--out", ".")
    assert outcome.code == 2
    assert f"{name} is an input" in outcome.err
    assert snapshot() == before


def test_the_inputs_folder_will_do_where_no_name_clashes(cli, site):
    for _ in range(2):
        assert cli("run", "site.json", "--set", "load.file=load.csv", "--out", ".").code == 0


def test_the_answer_is_printed_when_the_folder_goes_bad_during_the_solve(cli, site, monkeypatch):
    optimize = sizing.optimize
    monkeypatch.setattr(sizing, "optimize", lambda scenario: Path("out").touch() or optimize(scenario))
    outcome = cli("run", "site.json", "--out", "out")
    assert outcome.code == 2
    assert "Least-cost system: 2" in outcome.out
    assert "Cannot write out" in outcome.err
