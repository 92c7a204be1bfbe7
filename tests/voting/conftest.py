import pytest

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._voting.listing import Listing


@pytest.fixture
def problems(monkeypatch):
    """The constraints of each problem that is handed to the engines."""
    seen = []
    original = GeneralizedEhrhart.from_constraints

    def record(**constraints):
        seen.append(constraints)
        return original(**constraints)

    monkeypatch.setattr(GeneralizedEhrhart, "from_constraints", record)
    return seen


@pytest.fixture(params=["listing", "cones"])
def either_way(request, monkeypatch):
    """Sums for a number of voters are found profile by profile, or else by the engines."""
    seconds = 0 if request.param == "listing" else float("inf")
    monkeypatch.setattr(Listing, "seconds", lambda *_: seconds)
