import pytest

from moealab.runner.study import catalogue
from support import shipped

#: The parts of the contract that an algorithm, as its paper has it, does not meet.
KNOWN_LIMITS = {
    "test_it_comes_close_to_the_front[moead_r]": (
        "the archive does not fill in so short a run, and PBI with theta = 5 cannot hold the ends of this convex front"
    ),
}


@pytest.fixture(params=catalogue.names("algorithm"))
def make(request):
    """Makes the settings of each shipped algorithm in turn, with a small population."""
    return lambda **settings: shipped("algorithm", request.param, **{"population": 28} | settings)


def pytest_collection_modifyitems(items):
    for item in items:
        if item.name in KNOWN_LIMITS:
            item.add_marker(pytest.mark.xfail(reason=KNOWN_LIMITS[item.name], raises=AssertionError, strict=True))
