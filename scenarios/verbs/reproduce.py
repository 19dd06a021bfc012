"""All five papers together."""

from os import PathLike
from pathlib import Path

from scenarios.papers import anderson, barlow, harte, lacayo, lewis
from scenarios.papers.finding import Finding
from scenarios.reports.papers import write_report
from scenarios.results.folder import check_replaceable, replacing
from scenarios.results.text import write_json

PAPERS = (anderson, barlow, harte, lacayo, lewis)


def reproduce(out: str | PathLike[str] | None = None) -> list[Finding]:
    """Compute the five papers' results, and set each beside the published one.

    Args:
        out: A folder for ``report.html``, ``figures/*.png`` and ``findings.json``.
    """
    if out is not None:
        check_replaceable(Path(out))
    findings = [finding for paper in PAPERS for finding in paper.findings()]
    if out is not None:
        with replacing(Path(out), "reproduce") as folder:
            write_json([vars(finding) for finding in findings], folder / "findings.json")
            write_report(findings, folder)
    return findings
