"""The page: Mesa's SolaraViz, with the scenario's controls beside it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import solara
from mesa.visualization import SolaraViz
from reacton.core import get_render_context
from solara.components.applayout import sidebar_portal

from scenarios.dashboard.controls import Controls
from scenarios.dashboard.tab import Tab
from scenarios.dashboard.views import Actions, Figures, Heading, Map, Years
from scenarios.schema.catalogue import bundled_paths
from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario

_STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
_on_offer: dict[str, Callable[[], Scenario]] = {}


def offer(scenario: Scenario) -> None:
    """List the scenario that every tab opens with, and then the bundled ones."""
    name = Path(scenario.origin.name).name
    _on_offer.clear()
    _on_offer[f"{name} (as set)" if scenario.origin.changes else name] = lambda: scenario
    for name in bundled_paths():
        _on_offer.setdefault(name, partial(load, name))


@solara.component
def Layout(children: list[Any]) -> None:
    """Solara's own layout would put the player in a drawer that covers a narrow page."""
    solara.Style(_STYLE)
    solara.Div(children=children)


@solara.component
def Page() -> None:
    """One tab's dashboard."""
    tab = solara.use_memo(lambda: Tab(_on_offer, get_render_context().thread_lock), [])
    solara.use_effect(lambda: tab.close, [])
    solara.Title(f"{tab.scenario.value.title} · guayule")
    with solara.Div(classes=["dashboard"]):
        Heading(tab)
        _Stage(tab)
        Controls(tab)


@solara.component
def _Stage(tab: Tab) -> None:
    player = sidebar_portal.use_portal()  # SolaraViz sends its player here
    with solara.Div(classes=["stage"]):
        with solara.Div(classes=["bar"]):
            _Player(tab, player)
            Actions(tab)
        _Viz(tab)


@solara.component
def _Player(tab: Tab, cards: list[Any]) -> None:
    # After a run's end Mesa's player stays disabled until its own Reset. A new key remakes it.
    solara.Div(children=cards, classes=["player"]).key(f"player {tab.finished.value}")


@solara.component
def _Viz(tab: Tab) -> None:
    components = solara.use_memo(
        lambda: [(partial(Figures, tab=tab), 0), (Map, 0), (partial(Years, tab=tab), 0)], []
    )
    arguments = {"chosen": tab.scenario.peek, "drawing": tab.drawing}
    SolaraViz(tab.run, components=components, model_params=arguments, name="guayule")
