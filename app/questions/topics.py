"""Everything whose answer a home remembers."""

from collections.abc import Container

from app.home.model import Home, Preference
from app.questions.comfort import comforts
from app.questions.delays import delays
from app.questions.leeway import Leeway
from app.questions.supplied import all_preferences

Topic = Preference | Leeway


def all_leeways(home: Home) -> list[Leeway]:
    """They are among the product's own questions. One gives way to a preference that has its id."""
    taken = {preference.id for preference in home.preferences or ()}
    return (
        [each for each in (*delays(home), *comforts(home)) if each.id not in taken] if home.supplies_questions else []
    )


def all_topics(home: Home, answered: Container[str] = ()) -> list[Topic]:
    return [*all_preferences(home, answered), *all_leeways(home)]
