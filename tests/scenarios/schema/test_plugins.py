from pathlib import Path

import pytest

from abm import Behaviour, HarvestRule
from scenarios import InputError, load, run

EXAMPLES = Path(__file__).parents[3] / "examples" / "plugins"
STRAY = """from abm import Behaviour

class Stray(Behaviour):
    name = "stray"

    def choose_camp(self, crew, camps):
        return {}
"""


@pytest.fixture(autouse=True)
def forget_plugins(monkeypatch):
    for family in (Behaviour, HarvestRule):
        monkeypatch.setattr(family, "registry", dict(family.registry))


def test_the_example_behaviour_has_a_checked_parameter_that_matters(small):
    def stock_t(enough_kg):
        changes = {"harvesters.behaviour": "homebody", "harvesters.enough_kg": enough_kg}
        return run(load(small(), changes, plugins=[EXAMPLES / "homebody.py"])).annual.stock_end_t

    assert not stock_t(50).equals(stock_t(2000))
    with pytest.raises(InputError, match=r"harvesters\.enough_kg: -1 is too small"):
        stock_t(-1)


def test_the_example_rule_cuts_the_harvest(small):
    changes = {"rules.ease-off": {"alarm_kg": 5000, "cut": 0.5}, "end_year": 3}
    scenario = load(small(), changes, plugins=[EXAMPLES / "ease_off.py"])
    assert run(scenario).annual.harvest_t.tolist() == [700, 350, 175]


def test_a_class_defined_in_python_keeps_no_state_between_runs(small):
    class Rising(HarvestRule):
        name = "rising"
        step_t: float = 10

        def apply(self, plan):
            self._years = getattr(self, "_years", 0) + 1
            plan.limit_harvest(self._years * self.step_t)

    scenario = small({"harvest": Rising(step_t=5), "end_year": 3})
    assert run(scenario).annual.harvest_t.tolist() == [5, 10, 15]
    assert run(scenario).annual.harvest_t.tolist() == [5, 10, 15]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (STRAY.format("1 / 0"), "line 7: ZeroDivisionError: division by zero\n    return 1 / 0"),
        (STRAY.format("camps.distance_km(10**9)"), "line 7: IndexError"),
        (STRAY.format("-1"), "line 6: choose_camp of 'stray' gave -1"),
        (STRAY.format("None"), "line 6: choose_camp of 'stray' gave None"),
        (STRAY.format("0.0"), "line 6: choose_camp of 'stray' gave 0.0"),
        (STRAY.format("("), "line 7: '(' was never closed"),
        (STRAY.replace('"stray"', '"random"'), "line 3: TypeError: the name 'random' is built in"),
        (STRAY.replace("crew, camps", "crew"), "line 3: TypeError: choose_camp must take"),
        (STRAY.replace("choose_camp", "chose_camp"), "line 3: TypeError: Stray needs a method"),
        (
            STRAY.replace("(Behaviour)", '(Behaviour.named("logit"))'),
            "line 3: TypeError: its parent's choose_camps would ignore",
        ),
        ("import absent_module", "line 1: ModuleNotFoundError"),
        ("x = 1", "no Behaviour or HarvestRule"),
    ],
)
def test_an_error_shows_the_users_own_line(guayule, tmp_path, source, words):
    (tmp_path / "mine.py").write_text(source)
    flags = ["--plugin", tmp_path / "mine.py", "--set", "harvesters.behaviour=stray"]
    done = guayule("run", "well-mixed", *flags, "--out", tmp_path / "out")
    assert done.returncode == 2
    assert "mine.py" in done.stderr
    assert words in done.stderr
