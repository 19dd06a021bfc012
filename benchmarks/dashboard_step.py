"""Time from a click on Step until Chromium has painted the new map, charts and numbers.

Run: python benchmarks/dashboard_step.py [SCENARIO]
It needs the extras dashboard and dev, and chromium on PATH. It exits with 1 if the median step
takes over 0.5 s.
"""

import shutil
import subprocess
import sys
from importlib.metadata import version
from statistics import median

from playwright.sync_api import sync_playwright

STEPS = 40
# Timed inside the page, so that driving the browser is not counted.
STEP = """async () => {
    const images = () => [...document.querySelectorAll(".stage img")];
    const shown = () => [...images().map(i => i.alt), document.querySelector("th").innerText];
    const frame = () => new Promise(requestAnimationFrame);
    const before = shown(), start = performance.now();
    [...document.querySelectorAll("button")].find(b => b.innerText.trim() == "Step").click();
    while (shown().some((text, i) => text == before[i])) {
        if (performance.now() - start > 60000) throw Error("The step was not drawn.");
        await frame();
    }
    await Promise.all(images().map(image => image.decode()));
    await frame();
    return (performance.now() - start) / 1000;
}"""


def time_steps(address: str) -> list[float]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.goto(address)
        page.wait_for_selector(".charts img", timeout=120_000)
        return [page.evaluate(STEP) for _ in range(STEPS)]


def main(scenario: str = "cedros-history") -> int:
    command = [sys.executable, "-m", "scenarios", "explore", scenario, "--port=0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            words = server.stdout.readline().split()
            seconds = time_steps(next(word for word in words if word.startswith("http")))
        finally:
            server.terminate()
    print(
        f"{scenario}, Mesa {version('mesa')}, {STEPS} steps: "
        f"median {median(seconds):.2f} s, slowest {max(seconds):.2f} s"
    )
    return int(median(seconds) > 0.5)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
