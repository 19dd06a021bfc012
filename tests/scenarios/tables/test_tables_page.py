import re
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs" / "tables.md"


def test_the_examples_in_the_manual_do_what_it_says(read, tmp_path, monkeypatch):
    clean, spanish, script = re.findall(r"```\w+\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    expected = [[1905, 1250.5, 0.75], [1906, 980, 1.5]]
    assert read(clean).frame.to_numpy().tolist() == expected
    assert read(spanish).frame.to_numpy().tolist() == expected

    monkeypatch.chdir(tmp_path)
    Path("record.csv").write_text(spanish, "utf-8")
    names = {}
    exec(script, names)
    assert names["table"].frame.to_numpy().tolist() == expected
    assert names["table"].units == {"catch": "kg", "index": None}
