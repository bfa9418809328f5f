"""Messages stay data until they are shown, and what people type stays text inside them."""

import pytest

from app.errors import Refusal
from app.messages import _
from app.prices.tariff import Tariff
from app.schema import GivenAnswer, validated
from app.web.page import templates
from tests.samples import cycle, home


@pytest.mark.parametrize("source", ['{{ _("Edit %(name)s", name=name) }}', "{% trans %}Edit {{ name }}{% endtrans %}"])
def test_a_name_inside_a_templates_message_is_escaped_once(source):
    assert templates.from_string(source).render(name="<b> & %(x)s") == "Edit &lt;b&gt; &amp; %(x)s"


def test_a_cell_that_a_refusal_quotes_is_escaped(web, create):
    table = "Time,EUR/MWh\n2026-01-14 12:00,100\n2026-01-14 13:00,<b>{text}\n2026-01-14 14:00,100"
    page = web.post(f"{create(home(cycle()))}/prices", data={"pasted": table})
    assert "Line 3: &#39;&lt;b&gt;{text}&#39; is not a number" in page.text


@pytest.mark.parametrize(
    ("quoted", "shown"), [("\ud800", "no ?"), ("x" * 3000, "no " + "x" * 1997)], ids=["half", "long"]
)
def test_a_refusal_can_be_printed_whatever_it_quotes(quoted, shown):
    assert str(Refusal(_("no {text}", text=quoted))) == str(Refusal(f"no {quoted}")) == shown


@pytest.mark.parametrize(
    ("model", "data", "text"),
    [
        (Tariff, {}, "is required unless the bands cover every hour of the week"),
        (GivenAnswer, {"cost": "dear"}, "should be a number from 0 to {most}, or {words}"),
    ],
)
def test_a_validators_message_reaches_the_refusal_unworded(model, data, text):
    with pytest.raises(Refusal) as refused:
        validated(model, data)
    assert refused.value.message.text == text
