"""Take the manual's pictures of the viewer and the dashboard: python docs/make_pictures.py

It needs the extra dev, and chromium on PATH.
"""

import shutil
from io import BytesIO
from pathlib import Path
from threading import Thread

from PIL import Image
from playwright.sync_api import Page, sync_playwright

import guayule
from scenarios.dashboard.server import Server

IMAGES = Path(__file__).with_name("images")


def keep(page: Page, name: str) -> None:
    page.wait_for_timeout(2000)  # for Bokeh to paint
    Image.open(BytesIO(page.screenshot())).save(IMAGES / name, optimize=True)


def viewer(page: Page) -> None:
    page.set_viewport_size({"width": 1200, "height": 690})
    page.set_content(guayule.run(guayule.load("cedros-history")).explore().html())
    page.wait_for_selector("#viewer[data-ready]")
    page.evaluate("viewer.slideTo(1912)")
    keep(page, "viewer.png")


def dashboard(page: Page) -> None:
    page.set_viewport_size({"width": 1366, "height": 768})
    with Server(0) as server:
        server.offer(guayule.load("plant-1500", {"end_year": 2005}))
        Thread(target=server.serve_forever, daemon=True).start()
        page.goto(server.address)
        page.wait_for_selector("main[aria-busy=false]")
        page.click("#draw")
        page.mouse.move(600, 200)
        page.mouse.down()
        page.mouse.move(740, 340, steps=4)
        page.mouse.up()
        page.wait_for_selector("main[aria-busy=false] [data-maps='3']")
        page.uncheck(".shows-camps input")
        keep(page, "dashboard.png")
        server.shutdown()


if __name__ == "__main__":
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for picture in (viewer, dashboard):
            page = browser.new_page()
            page.set_default_timeout(120_000)
            picture(page)
