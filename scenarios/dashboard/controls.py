"""Controls, made from the parameters' declarations."""

from collections.abc import Callable, Iterable
from typing import Any

import solara
from solara import v

from abm.economy.market_settings import Demand
from abm.management.rules import HarvestRule
from abm.schedules import Dated
from landscapes.parameters import Parameters
from scenarios.dashboard.editing import Place, as_text, from_text
from scenarios.dashboard.tab import SCENARIO, Tab
from scenarios.schema.scenario import Scenario
from scenarios.schema.sections import Key, keys_of

_LOOK: dict[str, Any] = {"dense": True, "outlined": True, "hide_details": True}
_FAR_LIMIT = 1000  # a range that goes this far tells the user nothing


@solara.component
def Controls(tab: Tab) -> None:
    """The choice of scenario, and its keys in groups that fold."""
    scenario = tab.scenario.value
    opened, set_opened = solara.use_state([0])
    with solara.Div(classes=["controls"]):
        choice = Key(scenario.description, "", None, None, {}, tuple(tab.on_offer), str)
        Control(tab, SCENARIO, choice, tab.name.value, tab.choose)
        with solara.Div(classes=["pair"]):
            _keys(tab, (), scenario, only=["seed", "end_year"])
        with v.ExpansionPanels(v_model=opened, on_v_model=set_opened, multiple=True, flat=True):
            for number, (title, fill) in enumerate(_GROUPS.items()):
                with v.ExpansionPanel():
                    v.ExpansionPanelHeader(children=[title])
                    with v.ExpansionPanelContent():
                        if number in opened:
                            fill(tab, scenario)


@solara.component
def Control(
    tab: Tab, place: Place, key: Key, value: Any, apply: Callable[[Any], None] | None = None
) -> None:
    """One key's field, its meaning, and the message if its last value was refused."""
    problem = tab.problem.value
    message = problem.message if problem and problem.place == place else ""
    shown = value if key.kind is bool else as_text(value)
    entered, set_entered = solara.use_state(shown)
    solara.use_effect(lambda: None if message else set_entered(shown), [shown, bool(message)])

    def submit(given: Any) -> None:
        if apply:
            apply(given)
        else:
            tab.set(place, given)

    def pick(choice: Any) -> None:
        set_entered(choice)
        submit(choice)
        if tab.problem.peek():
            set_entered(shown)

    def type_in(text: str | None) -> None:
        if message or text != shown:
            submit(from_text(text or "", key))

    label = f"{place[-1]} ({key.unit})" if key.unit else place[-1]
    with solara.Div(classes=["control"], attributes={"data-key": ".".join(place)}):
        if key.kind is bool:
            v.Switch(label=label, v_model=entered, on_v_model=pick, dense=True, hide_details=True)
        elif key.choices:
            items = list(key.choices)
            v.Select(label=label, items=items, v_model=entered, on_v_model=pick, **_LOOK)
        else:
            _Typed(label, entered, set_entered, type_in, isinstance(value, dict), bool(message))
        if message:
            solara.Div(children=[message], classes=["problem"], attributes={"role": "alert"})
        allowed = key.allowed if 0 < max(key.limits.values(), default=0) < _FAR_LIMIT else ""
        hint = f"{key.meaning} {allowed.capitalize()}." if allowed else key.meaning
        solara.Text(hint, classes=["hint"])


@solara.component
def _Typed(
    label: str,
    text: str,
    on_text: Callable[[str], None],
    on_done: Callable[[str], None],
    table: bool,
    refused: bool,
) -> None:
    common = {"label": label, "v_model": text, "on_v_model": on_text, "error": refused, **_LOOK}
    rows = min(text.count("\n") + 1, 4)
    field = v.Textarea(rows=rows, **common) if table else v.TextField(**common)
    v.use_event(field, "change", lambda _field, _event, typed: on_done(typed))


def _keys(
    tab: Tab, at: Place, section: Parameters, only: Iterable[str] = (), without: Iterable[str] = ()
) -> None:
    """Add a control for each of a section's keys. Its dates come last."""
    keys, table = keys_of(section), section.to_table()
    names = [name for name in only or keys if name in keys and name not in without]
    for name in sorted(names, key=lambda name: bool(at) and name in Dated.model_fields):
        if keys[name].kind or name in table:  # a table that is not in use would only mislead
            Control(tab, (*at, name), keys[name], table.get(name)).key(repr((*at, name)))


def _switched(tab: Tab, place: Place, section: Parameters | None, meaning: str) -> None:
    """Add a switch for a section, and its keys while it is on."""
    switch = Key(meaning, "", None, False, {}, (), bool)
    Control(tab, place, switch, section is not None).key(repr(place))
    if section is not None:
        with solara.Div(classes=["within"]).key(f"within {place!r}"):
            _keys(tab, place, section, without=["rule"])


def _harvest(tab: Tab, scenario: Scenario) -> None:
    rule = scenario.harvest
    names = {name for name, other in HarvestRule.registry.items() if other.sets_amount}
    choice = keys_of(rule)["rule"]._replace(choices=tuple(sorted({*names, rule.name})))
    Control(tab, ("harvest", "rule"), choice, rule.name)
    _keys(tab, ("harvest",), rule, without=["rule"])
    for name, plant in scenario.markets.items():
        solara.Text(f"Market: {name}", classes=["subheading"])
        demand = Demand.model_fields if plant.has_demand else ()
        _keys(tab, ("markets", name), plant, only=[*demand, *Dated.model_fields])


def _further_rules(tab: Tab, scenario: Scenario) -> None:
    rules = {name: rule for name, rule in HarvestRule.registry.items() if not rule.sets_amount}
    rules |= {name: type(rule) for name, rule in tab.original.rules.items()}
    for name, rule in rules.items():
        meaning = (rule.__doc__ or "").strip().partition("\n")[0]
        _switched(tab, ("rules", name), scenario.rules.get(name), meaning)


def _behaviour(tab: Tab, scenario: Scenario) -> None:
    crews = scenario.harvesters
    meaning = (type(crews.new_behaviour()).__doc__ or "").strip().partition("\n")[0]
    choice = keys_of(crews)["behaviour"]._replace(meaning=meaning)
    Control(tab, ("harvesters", "behaviour"), choice, crews.behaviour)
    _keys(tab, ("harvesters",), crews, without=type(crews).model_fields)
    for name, group in crews.mix.items():
        solara.Text(f"Other crews: {name}", classes=["subheading"])
        _keys(tab, ("harvesters", "mix", name), group)


def _crews(tab: Tab, scenario: Scenario) -> None:
    crews = scenario.harvesters
    _keys(tab, ("harvesters",), crews, only=type(crews).model_fields, without=["behaviour"])


def _shrub(tab: Tab, scenario: Scenario) -> None:
    _keys(tab, ("stock",), scenario.stock)
    solara.Text("Landscape", classes=["subheading"])
    _keys(tab, ("landscape",), scenario.landscape, only=["seed", "capacity_t"])
    solara.Text("Aggregate model", classes=["subheading"])
    _keys(tab, ("aggregate",), scenario.aggregate)


def _money_and_surveys(tab: Tab, scenario: Scenario) -> None:
    for name in ("economics", "survey"):
        meaning = Key.of(Scenario.model_fields[name]).meaning
        _switched(tab, (name,), getattr(scenario, name), meaning)


_GROUPS = {
    "Harvest rule": _harvest,
    "Reserves and other limits": _further_rules,
    "Behaviour": _behaviour,
    "Crews": _crews,
    "Shrub": _shrub,
    "Money and surveys": _money_and_surveys,
}
