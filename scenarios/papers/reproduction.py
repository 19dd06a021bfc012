"""All five papers together, as a list and as one page."""

from collections import Counter
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from scenarios.papers import anderson, barlow, harte, lacayo, lewis
from scenarios.papers.finding import Finding
from scenarios.report.page import Section, write_page
from scenarios.results.folder import check_replaceable, replacing
from scenarios.results.text import write_json

PAPERS = (anderson, barlow, harte, lacayo, lewis)
HEADER = ("Quantity", "Published", "Check", "Computed", "Status")
CHECKS = (
    "A check is a figure worked out apart from this package. It stands in where a paper slipped, "
    "only drew a result, or left it as an exercise."
)


def reproduce(out: str | PathLike[str] | None = None) -> list[Finding]:
    """Compute the five papers' results, and set each beside the published one.

    Args:
        out: A folder for ``report.html``, ``figures/*.png`` and ``findings.json``.
    """
    if out is not None:
        check_replaceable(Path(out))
    findings = [finding for paper in PAPERS for finding in paper.findings()]
    if out is None:
        return findings
    sections = []
    for paper in PAPERS:
        own = [finding for finding in findings if finding.source == paper.SOURCE]
        table = [(*HEADER, "Note"), *((*cells(finding), finding.reason) for finding in own)]
        wrong = [f"Mismatch: {each.quantity}." for each in own if each.status == "mismatch"]
        sections.append(Section(paper.SOURCE, [paper.ABOUT], table, paper.pictures(), wrong))
    with replacing(Path(out), "reproduce") as folder:
        write_json([vars(finding) for finding in findings], folder / "findings.json")
        write_page(folder, "Five papers, reproduced", f"{tally(findings)} {CHECKS}", sections)
    return findings


def cells(finding: Finding) -> tuple[str, ...]:
    """Return a finding as the text under ``HEADER``."""
    figures = map(_text, (finding.published, finding.check, finding.computed))
    return finding.quantity, *figures, finding.status


def tally(findings: Sequence[Finding]) -> str:
    """Return a sentence that counts each status."""
    count = Counter(finding.status for finding in findings)
    return (
        f"{len(findings)} results. Match: {count['match']}. Erratum: {count['erratum']}. "
        f"Mismatch: {count['mismatch']}."
    )


def _text(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:,.6g}"
