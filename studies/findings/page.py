"""Write the page and its figure from the tables."""

import math
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from abm.aggregate import anderson
from scenarios.figures.style import house_style
from studies.findings import aggregate, figure
from studies.findings.models import ANDERSON, ANDERSON_A

ANDERSON_T = anderson.msy(ANDERSON_A, ANDERSON["capacity_t"]).exact


def text(tables: Path) -> str:
    """Return the page. Its template reads a row as ``table.name.model``."""
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    pages.filters.update(kt=kt, fixed=fixed, percent=percent, years=years, ranged=ranged)
    rows: dict[str, dict[Any, dict[str, Any]]] = {}
    for path in tables.glob("*.csv"):
        for row in pd.read_csv(path).to_dict("records"):
            rows.setdefault(path.stem, {}).setdefault(row["name"], {})[row["model"]] = row
    his_years = aggregate.lifetime(math.log(ANDERSON_A), ANDERSON["capacity_t"])
    template = pages.get_template("page.md.jinja")
    return template.render(rows, anderson_t=ANDERSON_T, anderson_years=his_years)


def write(tables: Path, docs: Path) -> None:
    """Write findings.md and images/findings.png into a folder."""
    stocks, estimates = (
        pd.read_csv(tables / f"{name}.csv", index_col=["name", "model"])
        for name in ("stocks", "estimates")
    )
    (docs / "findings.md").write_text(text(tables), encoding="utf-8")
    (docs / "images").mkdir(exist_ok=True)
    with house_style():
        figure.draw(stocks, estimates, ANDERSON_T).savefig(docs / "images/findings.png", dpi=100)


def fixed(number: float, digits: int = 1) -> str:
    """Return a number with so many decimals."""
    return f"{number:z,.{digits}f}".replace("-", "−")


def kt(tonnes: float, digits: int = 1) -> str:
    """Return tonnes as kilotonnes."""
    return fixed(tonnes / 1000, digits)


def percent(share: float, digits: int = 0) -> str:
    """Return a share as a percentage."""
    return f"{fixed(100 * share, digits)}%"


def years(year: float) -> str:
    """Return a year of a run of a hundred."""
    return "over 100" if year > 100 else fixed(year, 0)


def ranged(row: dict[str, float], style: str, *digits: int) -> str:
    """Return a row's median and interval, in the style of one of the other filters."""
    shown = {"fixed": fixed, "kt": kt, "percent": percent, "years": years}[style]
    median, low, high = (shown(row[name], *digits) for name in ("median", "low", "high"))
    return median if low == high else f"{median} ({low} to {high})"
