"""The command and its page, in a real browser."""

import http.client
import importlib.util
import os
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pandas as pd
import pytest

from scenarios.results.rounding import rounded

WAIT_MS = 45_000


@pytest.fixture(scope="module")
def address(small_file, tmp_path_factory):
    """A running dashboard. It must print nothing amiss, and end cleanly on Ctrl-C."""
    if not importlib.util.find_spec("solara_assets"):
        missing = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        missing("the extra 'dashboard' is not installed")
    command = [sys.executable, "-m", "scenarios", "explore", small_file, "--seed", "7"]
    log = tmp_path_factory.mktemp("explore") / "stderr.txt"
    with (
        log.open("w") as errors,
        subprocess.Popen(
            [*command, "--port", "0", "--no-browser"],
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        ) as server,
    ):
        try:
            line = server.stdout.readline()
            assert "http://127.0.0.1:" in line, log.read_text()
            yield next(word for word in line.split() if word.startswith("http"))
            server.send_signal(signal.SIGINT)
            assert server.wait(30) == 0
        finally:
            server.kill()
    assert [line for line in log.read_text().splitlines() if "Compiling" not in line] == []


class Dashboard:
    def __init__(self, page, address):
        self.page, self.elsewhere = page, []
        page.set_default_timeout(WAIT_MS)
        page.route(lambda url: not url.startswith(address), self._refuse)
        if page.url == "about:blank":
            page.goto(address)
        self.reach("Start of 2001")

    def _refuse(self, route):
        self.elsewhere.append(route.request.url)
        route.abort()

    def reach(self, moment):
        for shown in (f".map img[alt^='{moment}']", f".charts img[alt^='{moment}']"):
            self.see(shown)
        self.see(f".figures th:text-is('{moment}')")

    def see(self, selector):
        return self.page.wait_for_selector(selector).inner_text()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def type(self, key, text):
        field = self.page.locator(f"[data-key='{key}'] input")
        field.fill(text)
        field.press("Enter")

    def choose(self, key, choice):
        self.page.locator(f"[data-key='{key}'] .v-select__slot").click()
        self.page.get_by_role("option", name=choice, exact=True).click()

    def row(self, name):
        return self.page.locator(f".figures tr:has(th:text-is('{name}')) td").all_inner_texts()

    def picture(self, name):
        return self.page.get_attribute(f".{name} img", "src")


def test_a_policy_experiment(address, browser_page, guayule, tmp_path):
    """One long visit, as loading the page takes longer than using it."""
    tab = Dashboard(browser_page, address)
    assert tab.see("h1") == "<b>Small</b> $x$ {{ 1 + 1 }}"
    assert "<i>Five</i> years" in tab.see("[data-key=scenario]")
    assert tab.row("This run")[:3] == ["40,000 t", "40,000 t", "–"]
    untouched = tab.picture("map")

    tab.press("Step")
    tab.reach("End of 2001")
    first_year, first_map = tab.row("This run"), tab.picture("map")
    assert first_year[:4] == ["37,000 t", "37,000 t", "3,000 t", "0 t"]  # full stands do not grow
    assert first_map != untouched
    tab.press("▶")
    tab.reach("End of 2005")
    last_year, unpinned = tab.row("This run"), tab.picture("charts")
    tab.press("Pin this run")
    tab.see(".pinned")

    tab.type("harvest.harvest_t", "<b>lots")
    assert "harvest.harvest_t: '<b>lots' is not a number" in tab.see(".controls [role=alert]")
    assert tab.row("This run") == last_year
    assert tab.picture("charts") != unpinned

    tab.type("harvest.harvest_t", "5000")
    tab.reach("Start of 2001")
    assert not browser_page.locator("[role=alert]").count()
    tab.press("Step")
    tab.reach("End of 2001")
    assert tab.row("This run")[0] == "35,000 t"
    assert tab.row("Pinned") == first_year
    assert "harvest.harvest_t = 3000" in tab.see(".pinned")
    assert tab.picture("map") != first_map
    check_that_a_second_tab_has_its_own_model(tab, address)

    tab.choose("harvest.rule", "control-rule")
    tab.see("[data-key='harvest.trigger_share']")
    tab.press("Reserves and other limits")
    browser_page.click("[data-key='rules.reserve'] label")
    tab.see(".changed:has-text('rules.reserve on')")
    tab.press("▶")
    tab.reach("End of 2005")
    assert tab.row("Pinned") == last_year
    with browser_page.expect_download() as download:
        tab.press("Download scenario")
    download.value.save_as(tmp_path / "mine.toml")
    done = guayule("run", tmp_path / "mine.toml", "--out", tmp_path / "out", "--no-figures")
    assert done.returncode == 0, done.stderr
    year = pd.read_csv(tmp_path / "out" / "annual.csv").iloc[-1]
    tonnes = year[["stock_end_t", "aggregate_stock_end_t", "harvest_t", "shortfall_t"]]
    take = f"{rounded(year.kg_per_worker_day)} kg"
    assert tab.row("This run") == [*(f"{rounded(t)} t" for t in tonnes), take]

    tab.press("Reset")
    tab.reach("Start of 2001")
    assert "harvest.rule = control-rule" in tab.see(".changed")

    tab.type("end_year", "9000")
    tab.see(".changed:has-text('end_year = 9000')")
    tab.press("▶")
    tab.type("seed", "8")  # while it plays
    tab.see(".changed:has-text('seed = 8')")
    tab.press("❚❚")
    tab.see("button:enabled:has-text('Step')")
    browser_page.set_viewport_size({"width": 400, "height": 800})
    assert browser_page.evaluate("document.querySelector('.dashboard').scrollWidth") <= 400
    assert tab.elsewhere == []


def check_that_a_second_tab_has_its_own_model(first, address):
    before = first.row("This run")
    with first.page.expect_popup() as popup:  # with the same cookies
        first.page.evaluate("url => { window.open(url, '_blank', 'noopener') }", address)
    popup.value.wait_for_url(f"{address}/", timeout=WAIT_MS)
    second = Dashboard(popup.value, address)
    assert not second.page.locator(".changed, .pinned").count()
    second.press("Step")
    second.reach("End of 2001")
    assert second.row("This run")[0] == "37,000 t"
    second.choose("scenario", "cedros-history")
    second.reach("Start of 1905")
    second.page.close()

    first.press("Effort")
    first.see(".map img[alt='End of 2001: a map of effort on the synthetic stands']")
    assert first.row("This run") == before


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/", {}, 200),
        ("/", {"Host": "other.invalid"}, 403),
        ("/", {"Origin": "http://other.invalid"}, 403),
        ("/_solara/cdn/absent@1.0.0/absent.js", {}, 404),
    ],
)
def test_it_answers_only_its_own_pages(address, path, headers, status):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    connection.request("GET", path, headers=headers)
    assert connection.getresponse().status == status
    connection.close()


def test_a_port_in_use(guayule):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = guayule("explore", "--port", port, "--no-browser")
    assert done.returncode == 2
    assert f"Port {port} is in use" in done.stderr


def test_a_bad_scenario(guayule, small_file):
    done = guayule("explore", small_file, "--set", "stock.a=9", "--port", 0, "--no-browser")
    assert done.returncode == 2
    assert "stock.a" in done.stderr


def test_a_missing_extra(guayule, small_file, monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setitem(sys.modules, "solara", None)
    done = guayule("explore", small_file, "--port", 0, "--no-browser")
    assert done.returncode == 2
    assert "[dashboard]" in done.stderr
