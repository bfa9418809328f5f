import pytest

from tests.api.checks import changed, refused
from tests.samples import asking_home


@pytest.fixture
def answered(api, create):
    path = create(asking_home())
    for cost in (0, "never"):
        api.post(f"{path}/answers", json={"question_id": api.get(f"{path}/question").json()["id"], "cost": cost})
    return path


def test_an_imported_home_has_the_same_answers_and_plan(api, web, answered):
    by_api = f"/homes/{api.post('/homes/import', json=api.get(f'{answered}/export').json()).json()['id']}"
    by_page = web.post("/import", files={"file": web.get(f"{answered}/export").content}).url.path
    assert len({answered, by_api, by_page}) == 3
    for path in (by_api, by_page):
        assert api.get(f"{path}/answers").json() == api.get(f"{answered}/answers").json() != []
        assert api.get(f"{path}/status").json() == api.get(f"{answered}/status").json()


@pytest.mark.parametrize(("field", "value"), [("version", 2), ("answers.1.cost", -1), ("home.timezone", "Mars")])
def test_a_bad_export_is_refused_whole(api, answered, field, value):
    refused(api.post("/homes/import", json=changed(api.get(f"{answered}/export").json(), field, value)), 422, field)
    assert len(api.get("/homes").json()) == 1


def test_the_page_says_that_another_file_is_no_export(web):
    assert "not an exported home" in web.post("/import", files={"file": b"time,price"}).text
