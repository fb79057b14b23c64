import re
from pathlib import Path

import pytest

from segmenters import METHODS

PAGE = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [name for name in METHODS if name != "learned"])
def test_the_manual_has_each_parameter_with_its_default(name):
    (section,) = [
        part for part in PAGE.split("\n## ") if name in re.split(", | ", part.split("\n")[0])
    ]
    rows = re.findall(r"^\| `(\w+)` \| `?(.+?)`? \| .* \| (yes|no) \|$", section, re.MULTILINE)
    method = METHODS[name]
    assert [(key, method.configure({key: text}), tuned == "yes") for key, text, tuned in rows] == [
        (declared.name, method.defaults, bool(declared.tune))
        for declared in method.defaults.describe()
        if not declared.hidden and declared.name != "context_s"
    ]
    assert all(f"`{preset}`" in section for preset in method.presets)
