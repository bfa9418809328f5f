"""Reads the examples out of the manual."""

import re

from tests.samples import ROOT

DOCS = ROOT / "docs"


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (DOCS / page).read_text(), re.M | re.S)
