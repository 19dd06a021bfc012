"""The report of the sustainable yield."""

from scenarios.experiments.outcome import Outcome
from scenarios.experiments.yields import growth_curves
from scenarios.reports.page import Picture, Section
from scenarios.results.rounding import figure, with_interval

_CURVES = (
    "The yield that holds each stock steady. Spatial points are the second halves of runs "
    "that take a fixed share of the stock, as far as crews could deliver it. A share eases off "
    "when the stock falls, so it can yield more than a quota."
)
_GAP = ("gap_t", "low_t", "high_t")
_CAUSES = (
    "The bars add up to the gap. Each cause has its Shapley value: the yield gained by "
    "switching it off, as a mean over every order of switching. Lines are 95% intervals."
)


def title(outcome: Outcome) -> str:
    """Return the page's heading."""
    return f"Sustainable yield: {outcome.scenario.title}"


def lead(outcome: Outcome) -> str:
    """Return the finding."""
    summary, units = outcome.summary, outcome.units
    return (
        f"The crews can deliver {units.plain(summary['agents_msy_t'])} of {units.name} a year "
        f"without mining the stock, with a risk of at most {100 * summary['risk']:g}% of falling "
        f"short within {summary['horizon_years']} years. The aggregate model gives "
        f"{units.plain(summary['aggregate_msy_t'])}."
    )


def table(outcome: Outcome) -> list[list[str]]:
    """Return the main table, header first."""
    summary, plain = outcome.summary, outcome.units.plain
    aggregate, _ = growth_curves(outcome.scenario)
    yields_t = (summary["agents_msy_t"], *summary["agents_msy_interval_t"])
    agents = with_interval(*map(plain.of, yields_t))
    lines = [
        [f"Gap: {line['cause']}", with_interval(*(plain.of(line[key]) for key in _GAP))]
        for line in summary.get("causes", ())
    ]
    return [
        ["Sustainable yield", f"{plain.unit} a year (95% interval)"],
        [
            f"Aggregate: {aggregate.label}, a = {aggregate.a:g}",
            figure(plain.of(summary["aggregate_msy_t"])),
        ],
        *lines,
        ["Spatial model", agents],
    ]


def sections(outcome: Outcome) -> list[Section]:
    """Return the yield curves, the causes of the gap and the method."""
    from scenarios.figures import experiments as draw

    summary, tables, plain = outcome.summary, outcome.tables, outcome.units.plain
    curves = Picture("yield-curve", draw.yield_curves(outcome), _CURVES)
    found = [Section("Yield against stock", pictures=[curves])]
    if "causes" in tables:
        causes = Picture("causes", draw.gap_by_cause(tables["causes"], plain), _CAUSES)
        found.append(Section("Causes of the gap", pictures=[causes]))
    method = (
        f"Each of {summary['replicates']} replicates starts with full stands and finds, to 1%, the "
        f"largest quota with no shortfall in {summary['horizon_years']} years. In the middle third "
        f"of those runs the stock still fell by {plain(summary['mined_t'])} a year on average, "
        "which is taken off. The yield is the quantile of the replicates at the risk, taking them "
        "to be normal. Its interval covers chance and the 1%, but no doubt about parameters."
    )
    return [*found, Section("Method", [method])]
