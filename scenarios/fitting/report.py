"""The folder that ``guayule fit --out`` writes."""

from pathlib import Path

import pandas as pd

from abm.aggregate import GROWTH_LAWS
from scenarios.fitting.assessment import Assessment
from scenarios.fitting.figures import pictures
from scenarios.fitting.wording import lead, passages
from scenarios.report.page import Section, write_page
from scenarios.results.folder import replacing
from scenarios.results.text import write_csv, write_json


def write_report(fit: Assessment, out: Path) -> None:
    """Write ``report.html``, ``figures/*.png``, ``fit.json`` and ``fitted.csv``."""
    drawn = pictures(fit)
    sections = [
        Section(title, paragraphs, table, drawn.get(title, ()), () if at else fit.warnings)
        for at, (title, table, paragraphs) in enumerate(passages(fit))
    ]
    yearly = {
        "year": fit.series.years,
        "catch": fit.series.catch,
        "index": fit.series.index,
        "fitted_index": fit.fitted_index,
        "inventory": fit.series.inventory,
        "stock_start": fit.stock[:-1],
        "stock_end": fit.stock[1:],
    }
    if fit.source.true_stock is not None:
        yearly["true_stock_end"] = fit.source.true_stock[1:]
    with replacing(out, "fit") as folder:
        write_json(fit.summary(), folder / "fit.json")
        write_csv(pd.DataFrame(yearly), folder / "fitted.csv")
        write_page(folder, f"{GROWTH_LAWS[fit.model].label} fit", lead(fit), sections)
