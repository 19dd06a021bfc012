"""The size of a report, and the time from a click on Step until Chromium has painted the year.

Run: python benchmarks/viewer_year.py [SCENARIO]
It needs the extra dev, and chromium on PATH. It exits with 1 if the report takes 10 MB, or the
median year 0.1 s.
"""

import shutil
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

import guayule

MOST_STEPS = 40
# Timed inside the page, so that driving the browser is not counted. Bokeh paints in a later frame.
STEP = """async () => {
    const { repainted } = await viewer.maps[0].shown, start = performance.now();
    await new Promise((painted) => {
        repainted.connect(painted);
        document.querySelector("[title=Step]").click();
    });
    await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""


def time_steps(report: Path, steps: int) -> tuple[list[float], float]:
    """Return the seconds of each step, and the page's CPU-seconds for one."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 768}, offline=True)
        page.goto(report.as_uri())
        page.wait_for_selector("#viewer[data-ready]", timeout=120_000)
        page.click("[title=Start]")
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable")

        def cpu_s() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return next(metric["value"] for metric in metrics if metric["name"] == "ProcessTime")

        before_s = cpu_s()
        return [page.evaluate(STEP) for _ in range(steps)], (cpu_s() - before_s) / steps


def main(scenario: str = "cedros-history") -> int:
    result = guayule.run(guayule.load(scenario))
    with TemporaryDirectory() as folder:
        result.save(folder)
        start = time.process_time()
        result.explore().html()
        writing_s = time.process_time() - start
        report = Path(folder, "report.html")
        megabytes = report.stat().st_size / 1e6
        seconds, cpu_s = time_steps(report, min(MOST_STEPS, len(result.annual)))
    print(
        f"{scenario}: report {megabytes:.1f} MB, its viewer written in {writing_s:.2f} CPU-s. "
        f"A year: median {median(seconds):.3f} s, slowest {max(seconds):.3f} s, {cpu_s:.3f} CPU-s."
    )
    return int(megabytes >= 10 or median(seconds) >= 0.1)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
