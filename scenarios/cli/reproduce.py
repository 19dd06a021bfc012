"""`guayule reproduce`: the five papers' results beside our own."""

from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from scenarios.cli.console import print_json, print_table, say
from scenarios.cli.options import Json


def command(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also draw the papers' figures, on one page.")
    ] = None,
    json: Json = False,
) -> None:
    """Compute the five papers' results and compare them with print. A mismatch exits with 1.

    Example: guayule reproduce --out results/papers
    """
    from scenarios.reports.papers import CHECKS, HEADER, cells, tally
    from scenarios.verbs.reproduce import reproduce

    findings = reproduce(out)
    if json:
        print_json([vars(finding) for finding in findings])
    else:
        for source, group in groupby(findings, key=lambda finding: finding.source):
            own = list(group)
            say(source)
            print_table(HEADER, map(cells, own))
            for finding in own:
                if finding.status == "erratum":
                    say(f"Erratum. {finding.quantity}: {finding.reason}")
            say()
        say(f"{CHECKS}\n{tally(findings)}")
    if out is not None:
        say(f"Wrote {out / 'report.html'}", err=True)
    if any(finding.status == "mismatch" for finding in findings):
        raise typer.Exit(1)
