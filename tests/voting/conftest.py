import pytest

from sage_gehrhart import GeneralizedEhrhart
from sage_gehrhart._voting import event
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


@pytest.fixture(params=["listing", "merged", "merged cones", "engines"])
def either_way(request, monkeypatch):
    """Sums for a number of voters are found in each of the ways that ``auto`` chooses among."""
    way, merged = request.param, Listing.merged

    def patiently(listing, electorates, seconds):
        return merged(listing, electorates, 1)

    class Whole(Listing):
        merged = patiently if way == "merged" else staticmethod(lambda *_: None)

        def seconds(self, voters):
            return 0 if way == "listing" else float("inf")

    monkeypatch.setattr(event, "Listing", Whole)
    monkeypatch.setattr(Listing, "merged", patiently if way == "merged cones" else Whole.merged)
