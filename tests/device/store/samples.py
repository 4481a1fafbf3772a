"""Results with a chosen range, and databases as Stepwell 1.0.0 wrote them."""

import dataclasses
import json
import shutil
from contextlib import closing
from datetime import timedelta
from functools import partial

import sqlite_utils

from analysis.catalogue import BUTTON_TEST, TESTS
from analysis.result import Participant, to_json
from analysis.step_test.result import is_wide
from device.history.reviews import review_next
from device.store.migrations import migrations
from device.system import clock
from tests.support import scored_march

WHO = Participant(80, "female")  # Her usual range is 60 to 91, and her goal 78.
REASON = "The count is unsure, because the knees were hidden. Trousers and good light help."
_NOT_IN_FORMAT_1 = {
    *("steps_low", "steps_high", "range_reason", "percentile_range"),
    *("own_sd_thighs", "shared_sd_thighs", "own_mark_thighs", "fall_s"),
}


def ranged(steps, low=None, high=None, pace=80):
    """A full test that claims this score. Its landmarks show `pace` steps."""
    low, high = (steps, steps) if low is None else (low, high)
    scored, reason = scored_march(pace), REASON if is_wide(low, high) else None
    result = dataclasses.replace(
        scored.result, steps=steps, steps_low=low, steps_high=high, range_reason=reason
    )
    result = BUTTON_TEST.for_participant(result, WHO, scored.settings)
    return dataclasses.replace(scored, result=result)


def without_landmarks(steps):
    return dataclasses.replace(ranged(steps), pose=None)


def now_refused(steps):
    """Nobody is seen for most of its landmarks."""
    scored = ranged(steps)
    points = scored.pose.points.copy()
    points[(scored.pose.times_s > 15) & (scored.pose.times_s < 115)] = float("nan")
    return dataclasses.replace(scored, pose=dataclasses.replace(scored.pose, points=points))


def review_all(store):
    while review_next(store):
        pass


def write_format1(path, results, days_ago=1):
    """One person's daily tests, the last of them `days_ago`."""
    with closing(sqlite_utils.Database(path)) as db:
        migrations.apply(db, stop_before="003_ranges_and_methods")
        person = {"name": "Test person", "birth_year": clock.now().year - WHO.age, "sex": WHO.sex}
        db["people"].insert(person | {"mark_thighs": 0.5, "safety_concerns": "[]"})
        db["memory"].insert_all([{"key": "kind", "value": '"real"'}, {"key": "person", "value": 1}])
        for number, scored in enumerate(results, 1):
            test, result = TESTS[scored.result.test], scored.result
            taken_at = clock.now() - timedelta(days=days_ago + len(results) - number)
            db["results"].insert(
                {"person_id": 1, "test": test.key, "source": result.source}
                | {"status": result.status, "score": test.headline(result)}
                | {"mark_thighs": 0.5 if test.uses_mark else None, "taken_at": taken_at.isoformat()}
                | {"date_doubtful": False, "simulated": False, "software_version": "1.0.0"}
                | {"measures": to_json(test.measure(result))}
            )
            stored = json.loads(json.dumps(to_json(result)), object_hook=_as_released)
            db["details"].insert(
                {"result_id": number, "go_s": scored.go_s, "result": stored}
                | {"settings": _at_half(dataclasses.asdict(scored.settings))}
                | {"landmarks": scored.pose.to_bytes() if scored.pose else None}
            )
    return path


def _as_released(fields):
    return _at_half({name: value for name, value in fields.items() if name not in _NOT_IN_FORMAT_1})


def _at_half(fields):
    return fields | {"target_thighs": 0.5} if "target_thighs" in fields else fields


def restore_from(store, backup):
    store.restores.restore(store.restores.stage(partial(shutil.copyfile, backup)))


def undo(store, number=1):
    store.restores.restore(store.restores.stage_undo(number))


def every_byte(folder):
    return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
