import json

import pandas as pd
import pytest
from support import day_scenario


@pytest.fixture
def site(tmp_path):
    """site.json (2 kWp, 6 kWh and 1 kW, at 3,300 for 43,800 kWh), two batteries, and series in files."""
    keys = {"target.self_sufficiency": 0.5, "currency": "EUR", "grid.import_price": 0.2}
    (tmp_path / "site.json").write_text(json.dumps(day_scenario(keys).to_dict()))
    for name, price in (("a", 100), ("b", 300)):
        figures = {"capex_per_kwh": price, "round_trip_efficiency": 0.5, "lifetime_years": 10}
        (tmp_path / f"{name}.yaml").write_text(json.dumps({"kind": "battery", "currency": "EUR", **figures}))
    times = pd.date_range("2024-03-04", periods=24, freq="h", name="time")
    pd.DataFrame({"load_kw": 1.0}, times).to_csv(tmp_path / "load.csv")
    pd.DataFrame({"price EUR/kWh": 0.1 + 0.3 * (times.hour == 19)}, times).to_csv(tmp_path / "prices.csv")
    return tmp_path
