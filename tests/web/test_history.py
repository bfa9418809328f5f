import csv

import pytest

from app.services.plans import plans
from tests.samples import NIGHT_TARIFF, charge, cycle, home


@pytest.fixture
def lived(app, api, create, clock):
    """From Wednesday noon to Tuesday noon, with a washer that saves €0.30 each night. Nobody looks in meanwhile."""
    path = create(home(cycle(window=("19:00", "07:00"), usual_start="20:00", name="=1+1;@x"), tariff=NIGHT_TARIFF))
    for _ in range(13):
        plans.renew_stale(app.state.ctx)
        clock.advance(hours=12)
    clock.advance(hours=-12)
    return path


def test_a_saving_is_planned_until_someone_confirms_the_run(web, api, lived):
    def savings(by="week"):
        periods = api.get(f"{lived}/history?by={by}").json()
        return [(p["start"], p["jobs"], p["confirmed_saving"], p["planned_saving"]) for p in periods]

    assert savings() == [("2026-01-12", 4, 0, 1.2), ("2026-01-19", 2, 0, 0.6)]
    web.post(f"{lived}/history", data={"job": "washer/2026-01-19", "ran": "yes"})
    page = web.post(f"{lived}/history", data={"job": "washer/2026-01-14", "ran": "no"}).text
    assert savings("month") == [("2026-01-01", 5, 0.3, 1.2)]
    assert (page.count("planned saving €0.30"), page.count("saved €0.30")) == (4, 1)


def test_the_export_has_a_row_for_each_job_and_no_formula(web, lived):
    rows = list(csv.DictReader(web.get(f"{lived}/history.csv").content.decode("utf-8-sig").splitlines()))
    assert len(rows) == 6
    assert (rows[0]["device"], rows[0]["start"], rows[0]["status"]) == (
        "'=1+1;'@x",
        "2026-01-15T00:00:00+00:00",
        "planned",
    )


def test_a_job_is_requested_changed_and_cancelled_from_the_plan_page(web, create):
    path = create(home(charge(on_request=True), tariff=NIGHT_TARIFF))
    assert "It’s plugged in" in web.get(path).text
    refused = web.post(f"{path}/jobs/car/request", data={"finish_by": "07:00", "energy_kwh": "a lot"})
    assert (refused.status_code, 'value="a lot"' in refused.text) == (422, True)
    assert "00:00–02:30" in web.post(f"{path}/jobs/car/request", data={"finish_by": "07:00", "energy_kwh": "2,5"}).text
    assert "00:00–01:00" in web.post(f"{path}/jobs/car/change", data={"finish_by": "07:00", "energy_kwh": "1"}).text
    assert "It’s plugged in" in web.post(f"{path}/jobs/car/restore").text
