"""Reads the examples out of the manual."""

import re

from tests.samples import ROOT

DOCS = ROOT / "docs"
PAGES = {page.name: page.read_text() for page in sorted(DOCS.glob("*.md"))}


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.M | re.S)


def example_files():
    """A block that opens like ```json home.json is a file, for the other examples to use."""
    return dict(re.findall(r"^```\w+ (\S+)\n(.*?)^```", "".join(PAGES.values()), re.M | re.S))
