import pytest

from tests.website import Site


@pytest.fixture
def site(store):
    with Site(store) as site:
        yield site


@pytest.fixture
def phone(site):
    return site.phone()
