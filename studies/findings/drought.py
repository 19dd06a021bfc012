"""What the tree rings do to the history, with nothing refitted."""

import pandas as pd

from scenarios.experiments.running.jobs import Job
from studies.findings.fits import posterior
from studies.findings.models import VERSIONS, past_keys
from studies.findings.record import history
from studies.findings.study import Study, spread


def with_and_without_rings(study: Study) -> pd.DataFrame:
    """Return some draws of the main fit, and the same draws run with the tree rings."""

    def run() -> pd.DataFrame:
        draws = spread(posterior(study, "main"), study.sizes.histories, "stock_1942")
        past = VERSIONS["rings"].past()
        with study.runner("drought", past) as runner:
            runs = runner.values([Job(history, past_keys(d, past)) for _, d in draws.iterrows()])
        return pd.concat([draws.assign(rings=False), pd.DataFrame(runs).assign(rings=True)])

    return study.kept("drought", run)
