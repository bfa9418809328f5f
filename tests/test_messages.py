"""Every sentence can be extracted for translation, and is given the values that it names."""

import ast
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.frontend import CommandLineInterface
from babel.messages.pofile import read_po

ROOT = Path(__file__).parent.parent
# How many texts each function takes.
TEXTS = {"_": 1, "ngettext": 2}


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    pot = tmp_path_factory.mktemp("messages") / "messages.pot"
    CommandLineInterface().run(["pybabel", "-q", "extract", f"-F{ROOT / 'pyproject.toml'}", f"-o{pot}", str(ROOT)])
    with pot.open("rb") as file:
        return read_po(file)


def calls():
    for path in sorted((ROOT / "app").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in TEXTS:
                yield f"{path.relative_to(ROOT)}:{node.lineno}", node


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name is not None}


def test_messages_are_extracted_from_templates_as_they_are_looked_up(catalog):
    assert "Skip to the content" in catalog
    assert "<b>Fetching failed.</b> %(cause)s The next try is %(when)s." in catalog


def test_every_call_has_a_literal_that_is_extracted_and_names_its_values(catalog):
    found = list(calls())
    assert found
    for place, call in found:
        texts = call.args[: TEXTS[call.func.id]]
        assert all(isinstance(text, ast.Constant) for text in texts), place
        assert texts[0].value in catalog, place
        # A plural is given its count, and need not show it.
        implied = {"count"} if call.func.id == "ngettext" else set()
        given = {keyword.arg for keyword in call.keywords}
        for text in texts:
            named = placeholders(text.value) - implied
            # None stands for `**values`, whose names can't be read from the call.
            assert given - {None} <= named if None in given else given == named, place
