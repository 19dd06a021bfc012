"""The report of one run."""

from pathlib import Path

from scenarios.report.page import Section, write_page
from scenarios.results.headlines import headlines
from scenarios.results.result import Result


def write_report(result: Result, folder: Path) -> None:
    """Write ``report.html`` into a folder."""
    table = [("Figure", "Value"), *headlines(result.summary)]
    scenario = result.scenario
    write_page(folder, scenario.title, scenario.description, [Section("In brief", table=table)])
