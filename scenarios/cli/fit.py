"""`guayule fit`: a surplus-production model of a user's table, or of a run."""

from pathlib import Path
from typing import Annotated, Any

import typer

from landscapes.errors import InputError
from scenarios.cli.console import print_json, print_table
from scenarios.cli.options import Json, Plugins


def _flag(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def command(
    source: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE",
            help="CSV, TSV or xlsx with the year, the catch, and an index, effort or inventories. "
            "Or the folder of a run, to fit its harvest and daily take.",
        ),
    ],
    model: Annotated[
        str | None,
        _flag(
            "NAME",
            "schaefer (the default), fox, pella-tomlinson or beverton-holt (a run's default).",
        ),
    ] = None,
    initial: Annotated[
        str | None,
        _flag("K|free|NUMBER", "The first year's stock. By default K, and free for a run."),
    ] = None,
    fix: Annotated[
        list[str] | None, _flag("NAME=VALUE", "A known r, K or shape. Repeatable.")
    ] = None,
    last_year: Annotated[int | None, _flag("YEAR", "Leave out the years after this.")] = None,
    out: Annotated[Path | None, _flag("DIR", "Write a report with every analysis below.")] = None,
    profile: Annotated[
        bool, typer.Option("--profile", help="Give profile-likelihood intervals.")
    ] = False,
    bootstrap: Annotated[int | None, _flag("REFITS", "Give bootstrap intervals.")] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Rank the models by AIC.")] = False,
    retrospective: Annotated[int | None, _flag("YEARS", "Refit without the last years.")] = None,
    quota: Annotated[
        list[float] | None, _flag("CATCH", "Project this catch a year. Repeatable.")
    ] = None,
    horizon: Annotated[int | None, _flag("YEARS", "Project this far. By default 20.")] = None,
    seed: Annotated[int, _flag("N", "The bootstrap's seed.")] = 1,
    index_at: Annotated[
        str | None,
        _flag("start|harvest", "When in the year the index measures the stock. By default start."),
    ] = None,
    stock_at: Annotated[
        str | None, _flag("start|end", "When in the year inventories were made. By default start.")
    ] = None,
    year_column: Annotated[str | None, _flag("HEADER", "The years.")] = None,
    catch_column: Annotated[str | None, _flag("HEADER", "The catch, in any unit.")] = None,
    index_column: Annotated[str | None, _flag("HEADER", "An index of the stock.")] = None,
    effort_column: Annotated[str | None, _flag("HEADER", "Effort, in place of an index.")] = None,
    stock_column: Annotated[str | None, _flag("HEADER", "Inventories of the stock.")] = None,
    decimal: Annotated[str | None, _flag(".|,", "The table's decimal mark.")] = None,
    sheet: Annotated[str | None, _flag("NAME", "The sheet of a workbook.")] = None,
    encoding: Annotated[
        str | None, _flag("NAME", "The encoding of a text file, such as cp1252.")
    ] = None,
    plugins: Plugins = None,
    json: Json = False,
) -> None:
    """Fit an aggregate model to a table of catches, or to a run.

    Example: guayule fit catches.csv --model fox --initial free --out results/fox
    """
    from scenarios.reports.fit import lead, passages
    from scenarios.tables import TableOptions
    from scenarios.verbs.fit import fit

    if plugins:
        from scenarios.schema.plugins import load_plugin

        for plugin in plugins:
            load_plugin(plugin)
    headers = {
        "year": year_column,
        "catch": catch_column,
        "index": index_column,
        "effort": effort_column,
        "stock": stock_column,
    }
    names = {name: header for name, header in headers.items() if header is not None}
    found = fit(
        source,
        model,
        initial=_initial(initial),
        fixed=dict(map(_fixed, fix or ())),
        last_year=last_year,
        options=TableOptions(names, decimal, sheet, encoding),
        index_at=index_at,
        stock_at=stock_at,
        profile=profile,
        bootstrap=bootstrap,
        compare=compare,
        retrospective=retrospective,
        quotas=quota or (),
        horizon=horizon,
        seed=seed,
        out=out,
    )
    if json:
        print_json(found.summary())
    else:
        typer.echo(lead(found))
        for title, table, paragraphs, _ in passages(found):
            typer.echo(f"\n{title}")
            print_table(table[0], table[1:])
            for paragraph in paragraphs:
                typer.echo(paragraph)
    for warning in found.warnings:
        typer.echo(f"Warning: {warning}", err=True)
    if out is not None:
        typer.echo(f"Wrote {out / 'report.html'}", err=True)


def _initial(text: str | None) -> Any:
    if text is None or text.lower() in ("k", "free"):
        return text and {"k": "K", "free": "free"}[text.lower()]
    try:
        return float(text)
    except ValueError:
        raise InputError(f"--initial is K, free or a number, not '{text}'.") from None


def _fixed(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise InputError(f"--fix takes a name and a number, as in K=606, not '{text}'.") from None
