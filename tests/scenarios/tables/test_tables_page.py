import re
from pathlib import Path

PAGE = Path(__file__).parents[3] / "docs" / "tables.md"


def test_the_examples_in_the_manual_do_what_it_says(read):
    clean, spanish = re.findall(r"```\w+\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    expected = [[1905, 1250.5, 0.75], [1906, 980, 1.5]]
    assert read(clean).frame.to_numpy().tolist() == expected
    assert read(spanish).frame.to_numpy().tolist() == expected
