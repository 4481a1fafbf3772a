"""Whether a goal has been reached."""

from collections.abc import Iterator, Sequence

from device.history.alike import help_since
from device.history.comparison import newest_reading
from device.store.entries import Entry
from device.store.people import Goal


def met_by(goal: Goal, full: Sequence[Entry]) -> Iterator[Entry]:
    """The tests since it was set that meet it, and were not made easier to do so."""
    set_s = goal.set_at.timestamp()
    then = [entry for entry in full if entry.placed_s < set_s and entry.original_id is None][-1:]
    for entry in full:
        is_fair = not any(_is_easier(entry, before) for before in then)
        if entry.placed_s >= set_s and entry.original_id is None and is_fair and meets(goal, entry):
            yield entry


def meets(goal: Goal, entry: Entry) -> bool:
    """As the score is told: of a wide range, the worse end must."""
    test, reading = entry.kind, newest_reading(entry)
    told = reading.ends if reading.is_wide(test) else [round(reading.score or 0, test.decimals)]
    return min(told) >= goal.target if test.higher_is_better else max(told) <= goal.target


def _is_easier(entry: Entry, before: Entry) -> bool:
    lower_mark = (entry.compared_mark or 0) < (before.compared_mark or 0)
    unusual_way = entry.variant not in (None, before.variant)
    other_place = entry.conditions.differences(before.conditions) and not entry.is_standard
    return bool(lower_mark or unusual_way or other_place or help_since(before, entry) > 0)
