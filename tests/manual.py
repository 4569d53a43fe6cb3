"""The code blocks of the manual."""

import re
from pathlib import Path


def blocks(page, language):
    text = (Path(__file__).parents[1] / page).read_text()
    found = re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)
    assert found
    return found
