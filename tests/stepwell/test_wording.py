import pytest

from stepwell.wording import describe_step_test
from tests.device.store.samples import REASON, ranged


@pytest.mark.parametrize(
    ("score", "opening", "percentile"),
    [
        ((62,), "62 steps. That is within the", "29"),
        ((62, 61, 63), "62 steps. That is within the", "27 to 30"),
        ((62, 58, 66), "Between 58 and 66 steps. That is below or within the", "23 to 35"),
    ],
)
def test_a_score_is_described_over_its_range(score, opening, percentile):
    lines = describe_step_test(ranged(*score).result)
    assert lines[0].startswith(opening)
    assert (REASON in lines) == opening.startswith("Between")
    assert f"Usual range 60 to 91, percentile {percentile}" in lines
