"""`pv.site`, against a server that each test starts on this machine."""

import socket
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, urlparse

import numpy as np
import pytest
from series.made_up import LYON, clear_sky, nsrdb, pvgis_tmy_json
from support import SHARED, day_scenario, needs_shared

import sizing
from sizing import InputError
from sizing.scenario.sources import PvSource
from sizing.series.notes import Notes
from sizing.series.solar import pvgis
from sizing.series.solar.output import modelled_output


@cache
def typical_year():
    return pvgis_tmy_json(clear_sky(minute=10), lag_hours=1 / 6)


@pytest.fixture
def service(monkeypatch, tmp_path):
    state = SimpleNamespace(status=200, body=typical_year(), asked=[], stalls=False, cache=tmp_path / "cache")
    state.first_statuses = []
    monkeypatch.setattr(pvgis, "_PAUSES_S", [0] * len(pvgis._PAUSES_S))
    over = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(urlparse(self.path))
            if state.stalls:
                over.wait()
                return
            self.send_response(state.first_statuses.pop() if state.first_statuses else state.status)
            self.end_headers()
            self.wfile.write(state.body.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("SIZING_PVGIS_URL", f"http://127.0.0.1:{server.server_port}/api")
        monkeypatch.setenv("SIZING_CACHE_DIR", str(state.cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield state
        over.set()
        server.shutdown()


def download(**keys):
    return modelled_output("pv", PvSource(site=LYON, **keys), None, Notes())


def test_a_place_is_downloaded_once(service):
    plain = download(conversion="plain")
    assert plain.values == pytest.approx(clear_sky(minute=10).ghi.to_numpy() / 1000)
    assert plain.clock.name == "UTC"
    download(tilt=20)
    (asked,) = service.asked
    query = parse_qs(asked.query)
    assert (asked.path, query["lat"], query["lon"]) == ("/api/tmy", ["45.75"], ["4.85"])


def test_the_sun_is_placed_at_the_replys_time_offset(service):
    at_ten_past = nsrdb(clear_sky(minute=10), minute=10).encode()
    from_file = modelled_output("pv", PvSource(weather=__file__), at_ten_past, Notes())
    assert np.abs(download().values - from_file.values).max() < 1e-6


@needs_shared
def test_a_real_reply_gives_its_irradiation(service):
    service.body = (SHARED / "samples/solar/piedmont-pvgis-tmy.json").read_text()
    assert download(conversion="plain").total == pytest.approx(1436, abs=0.5)


def test_a_damaged_cache_is_replaced(service):
    download(conversion="plain")
    (path,) = service.cache.iterdir()
    path.write_bytes(path.read_bytes()[:5000])
    assert len(download(conversion="plain").values) == 8760
    assert len(service.asked) == 2


def test_a_cache_that_cannot_be_written_is_no_obstacle(service):
    service.cache.write_text("a file is in the way")
    assert len(download(conversion="plain").values) == 8760


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (400, '{"message": "Location over the sea.", "status": 400}', "over the sea.*not swapped"),
        (429, "Too Many Requests", "limiting how often.*429"),
        (529, '{"message": "Site is overloaded"}', r"is overloaded \(HTTP 529, 4 tries"),
        (403, "<html>Blocked</html>", "HTTP 403.*proxy"),
        (500, '{"error": 1}', "is down.*Try again later"),
        (200, "<html>Sign in to the Wi-Fi</html>", "not a typical year"),
        (200, "[]", "not a typical year"),
        (200, pvgis_tmy_json(clear_sky(days=3)), "less than a year"),
    ],
    ids=range(8),
)
def test_a_bad_reply_is_explained_and_not_kept(service, status, body, message):
    service.status, service.body = status, body
    with pytest.raises(InputError, match=message):
        download()
    assert not service.cache.exists()


def test_an_overloaded_service_is_asked_again(service):
    service.first_statuses = [529, 503, 429]
    assert len(download(conversion="plain").values) == 8760
    assert len(service.asked) == 4


@pytest.mark.parametrize(("status", "requests"), [(529, 4), (400, 1)])
def test_a_study_asks_no_more_often_than_one_run(service, status, requests):
    service.status = status
    pv = {"site": LYON, "capex_per_kw": 1000, "lifetime_years": 10}
    table = sizing.sweep(day_scenario({"pv": pv}), {"project.years": [5, 10, 15]})
    assert table["status"].tolist() == ["error"] * 3
    assert len(service.asked) == requests


def test_a_silent_server_times_out(service, monkeypatch):
    service.stalls = True
    monkeypatch.setattr(pvgis, "TIMEOUT_S", 0.2)
    with pytest.raises(InputError, match=r"did not answer within 0\.2 s.*pv\.weather"):
        download()


def test_offline_is_explained(service, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("SIZING_PVGIS_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/")
    with pytest.raises(InputError, match=r"offline.*pv\.monthly_ghi"):
        download()
