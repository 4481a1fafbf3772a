import pytest

from tests.bench import Bench


@pytest.fixture
def bench(store, without_practice):
    with Bench(store) as bench:
        yield bench
