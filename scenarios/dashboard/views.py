"""What is shown of a run: its figures, its map and its charts."""

import math
from pathlib import Path

import solara
from mesa.visualization.utils import update_counter
from solara import v

from scenarios.dashboard.charts import Charts
from scenarios.dashboard.editing import differences
from scenarios.dashboard.live import Frame, LiveRun
from scenarios.dashboard.stand_map import LAYERS, StandMap
from scenarios.dashboard.tab import Tab
from scenarios.figures.panels import mass_of
from scenarios.results.rounding import rounded
from scenarios.results.scenario_file import scenario_text
from scenarios.results.units import Scale
from scenarios.schema.loading import load

_COLUMNS = ("Stock", "Aggregate", "Harvest", "Shortfall", "Daily take")
_MOST_DIFFERENCES = 6


def _latest(run: LiveRun) -> Frame:
    update_counter.get()  # SolaraViz raises it after a step, which draws the caller again
    return run.frame


@solara.component
def Heading(tab: Tab) -> None:
    """The scenario's title, and what has been changed in it."""
    scenario = tab.scenario.value
    with solara.Div(classes=["heading"]):
        v.Html(tag="h1", children=[scenario.title])
        if changed := differences(scenario, tab.original):
            solara.Text(f"Changed: {_listed(changed)}", classes=["changed"])


@solara.component
def Actions(tab: Tab) -> None:
    """Pinning and downloading."""
    scenario, begun = tab.scenario.value, _latest(tab.run.value).moment.at_end
    changed = bool(differences(scenario, tab.original))

    def text() -> str:
        titled = load(scenario, {"title": f"{scenario.title} (changed)"}) if changed else scenario
        return scenario_text(titled)

    download = solara.use_memo(lambda: text, [scenario])
    name = f"{Path(tab.name.value).stem}{'-changed' * changed}.toml"
    with solara.Div(classes=["actions"]):
        solara.Button("Pin this run", tab.pin, outlined=True, disabled=not begun)
        if tab.pinned.value:
            solara.Button("Unpin", lambda: tab.pinned.set(None), outlined=True)
        with solara.FileDownload(download, name, mime_type="application/toml"):
            solara.Button("Download scenario", outlined=True)


@solara.component
def Figures(run: LiveRun, tab: Tab) -> None:
    """The latest year's numbers, over the pinned run's for the same year."""
    frame, pinned = _latest(run), tab.pinned.value
    mass, years = mass_of(frame.so_far), frame.so_far.scenario.years
    rows = {"This run": frame} | ({"Pinned": pinned} if pinned else {})
    with solara.Div(classes=["figures"]):
        with v.Html(tag="table"):
            with v.Html(tag="tr"):
                for name in (str(frame.moment), *_COLUMNS):
                    v.Html(tag="th", children=[name])
            for name, shown in rows.items():
                with v.Html(tag="tr"):
                    v.Html(tag="th", children=[name])
                    for figure in _figures(shown, frame, mass):
                        v.Html(tag="td", children=[figure])
        if pinned:
            ours, theirs = frame.so_far.scenario, pinned.so_far.scenario
            changed = _listed(differences(theirs, ours))
            how = f"Unlike this run: {changed}" if changed else "The same scenario as this run."
            solara.Text(f"Pinned: {theirs.title}. {how}", classes=["pinned"])
        if frame.moment.at_end and frame.moment.year == years[-1]:
            solara.Text("The run has ended. Reset it, or change a control.", classes=["ended"])
        for message in filter(None, [*run.notes, run.failure]):
            solara.Div(children=[message], classes=["problem"], attributes={"role": "alert"})


@solara.component
def Map(run: LiveRun) -> None:
    """The map, with a choice of what it shows."""
    frame = _latest(run)
    layer, set_layer = solara.use_state(next(iter(LAYERS)))
    ground = [frame.so_far.landscape, frame.so_far.plants, layer]
    stand_map = solara.use_memo(lambda: StandMap(frame, layer), ground)
    source = solara.use_memo(lambda: stand_map.show(frame), [stand_map, frame])
    stands = "synthetic stands" if frame.so_far.landscape.synthetic else "stands"
    with solara.Div(classes=["map"]):
        solara.ToggleButtonsSingle(layer, list(LAYERS), on_value=set_layer, dense=True)
        _image(source, f"{frame.moment}: a map of {layer.lower()} on the {stands}")


@solara.component
def Years(run: LiveRun, tab: Tab) -> None:
    """The charts."""
    frame, pinned = _latest(run), tab.pinned.value
    charts = solara.use_memo(lambda: Charts(frame, pinned), [run, pinned])
    source = solara.use_memo(lambda: charts.show(frame), [charts, frame])
    with solara.Div(classes=["charts"]):
        _image(source, f"{frame.moment}: stock, daily take, harvest and shortfall by year")


def _image(source: str, meaning: str) -> None:
    v.Html(tag="img", attributes={"src": source, "alt": meaning})


def _listed(changes: list[str]) -> str:
    more = len(changes) - _MOST_DIFFERENCES
    return ", ".join(changes[:_MOST_DIFFERENCES]) + (f" and {more} more" if more > 0 else "")


def _figures(frame: Frame, now: Frame, mass: Scale) -> list[str]:
    """Return a run's numbers at the moment of ``now``, with a dash for each that it lacks."""
    run, (year, at_end) = frame.so_far, now.moment
    rows = run.annual[run.annual.year == year]
    values = [math.nan] * len(_COLUMNS)
    if at_end and len(rows):
        names = ["stock_end_t", "aggregate_stock_end_t", "harvest_t", "shortfall_t"]
        values = rows[[*names, "kg_per_worker_day"]].iloc[0].tolist()
    elif year == run.scenario.start_year and not at_end:
        values[0] = rows.stock_start_t.iloc[0] if len(rows) else frame.stock_t.sum()
        values[1] = run.aggregate.initial_t or 0.0
    *tonnes, take_kg = values
    return [
        *("–" if math.isnan(value) else mass(value) for value in tonnes),
        "–" if math.isnan(take_kg) else f"{rounded(take_kg)} kg",
    ]
