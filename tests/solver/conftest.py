import pytest

from solver.minimise import order


@pytest.fixture(params=["elimination", "branching"])
def engine(request, monkeypatch):
    """Runs a test once on each minimiser, which small problems would not do by themselves."""
    if request.param == "branching":
        monkeypatch.setattr(order, "MAX_CELLS", 0)
    return request.param
