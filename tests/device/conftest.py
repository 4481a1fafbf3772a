import pytest

from tests.bench import Bench


@pytest.fixture
def bench(store):
    with Bench(store) as bench:
        yield bench
