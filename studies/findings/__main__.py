"""Run the Cedros study and write docs/findings.md: `make findings`.

Finished parts and runs are kept, so the same command resumes. Delete their folder after a change
to the model.
"""

import argparse
from pathlib import Path

import pandas as pd

from studies.findings import page, summaries
from studies.findings.study import QUICK, Sizes, Study

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def main() -> None:
    """Do what the command line asks."""
    parser = argparse.ArgumentParser("python -m studies.findings", description=__doc__)
    parser.add_argument("--render", action="store_true", help="only write the page from tables/")
    parser.add_argument("--quick", action="store_true", help="a trial, which stays in --out")
    parser.add_argument("--out", type=Path, help="where to keep the runs")
    parser.add_argument("--workers", type=int, help="how many processes; by default one a core")
    asked = parser.parse_args()
    out = asked.out or ROOT / "results" / ("findings-quick" if asked.quick else "findings")
    study = Study(out, QUICK if asked.quick else Sizes(), asked.workers)
    tables, docs = (out / "tables", out) if asked.quick else (HERE / "tables", ROOT / "docs")
    if not asked.render:
        made = {table.__name__: pd.DataFrame(table(study)) for table in summaries.TABLES}
        tables.mkdir(exist_ok=True)
        for name, table in made.items():
            table.to_csv(tables / f"{name}.csv", index=False, float_format="%.6g")
    page.write(tables, docs)


if __name__ == "__main__":
    main()
