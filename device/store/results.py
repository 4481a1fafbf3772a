"""Stored results, each with the settings, software version and landmarks behind it."""

import dataclasses
import json
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import cattrs

from analysis import VERSION
from analysis.catalogue import TESTS
from analysis.mobility_test import MobilityTest
from analysis.pose.series import PoseSeries
from analysis.result import Result, Status, to_json
from analysis.step_test.settings import StepSettings
from device import clock
from device.store._readings import Reading
from device.store.database import Database

# A rescored result keeps its original's place.
_NEWEST_FIRST = "ORDER BY coalesce(original_id, id) DESC, id DESC"
_REVIEW = (
    "SELECT json_array(method, score, score_low, score_high, json(measures)) FROM reviews "
    "WHERE result_id = id"
)


@dataclasses.dataclass(frozen=True)
class Entry:
    """A result as a history lists it."""

    id: int
    person_id: int | None
    original_id: int | None  # The result that this one is a rescoring of.
    test: str
    source: str
    status: Status
    score: float | None
    mark_thighs: float | None
    taken_at: datetime
    date_doubtful: bool
    simulated: bool
    excluded: bool
    effort: int | None
    tester_count: int | None
    note: str
    software_version: str
    measures: dict[str, float | None]
    score_low: float | None = None
    score_high: float | None = None
    range_reason: str | None = None
    method: int = 1
    review: Reading | None = None  # By a later method, once that has been tried.

    @property
    def kind(self) -> MobilityTest[Any]:
        return TESTS[self.test]

    @property
    def reading(self) -> Reading:
        return Reading(self.method, self.score, self.score_low, self.score_high, self.measures)

    @property
    def in_trend(self) -> bool:
        return self.status == "complete" and not self.excluded

    def is_like(self, other: "Entry") -> bool:
        """The rule that `Results.leading_up_to` applies in SQL."""
        same_sensor = (self.source == "gyroscope") == (other.source == "gyroscope")
        return same_sensor and self.mark_thighs == other.mark_thighs


@dataclasses.dataclass(frozen=True)
class Details:
    result: Any
    settings: dict[str, Any]
    go_s: float | None
    has_landmarks: bool


@dataclasses.dataclass(frozen=True)
class Scored:
    """A result on its way into the store."""

    result: Result
    settings: StepSettings
    pose: PoseSeries | None = None
    go_s: float | None = None


class Results:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self,
        scored: Scored,
        person_id: int | None,
        *,
        taken_at: datetime | None = None,
        **columns: object,
    ) -> int:
        test, taken_at = TESTS[scored.result.test], taken_at or clock.now()
        landmarks = scored.pose.to_bytes() if scored.pose else None
        with self._database.transaction() as db:
            # Somebody may have been deleted while their test or upload was being scored.
            known = self._database.query("SELECT 1 FROM people WHERE id = ?", [person_id])
            row = {
                "person_id": person_id if known else None,
                "test": test.key,
                "source": scored.result.source,
                "status": scored.result.status,
                **dataclasses.asdict(Reading.of(test, scored.result)),
                "range_reason": test.range_reason(scored.result),
                "mark_thighs": scored.settings.target_thighs if test.uses_mark else None,
                "taken_at": taken_at.isoformat(),
                "date_doubtful": self.is_doubtful(taken_at),
                "simulated": self._database.recall("kind") == "demo",
                "software_version": VERSION,
            }
            result_id = db.table("results").insert(row | columns).last_rowid
            settings, result = test.settings_used(scored.settings), to_json(scored.result)
            db.execute(
                "INSERT INTO details VALUES (?, ?, ?, ?, ?)",
                [result_id, scored.go_s, json.dumps(settings), json.dumps(result), landmarks],
            )
        assert result_id is not None
        return result_id

    def is_doubtful(self, moment: datetime) -> bool:
        trusted = self._entries(
            "NOT date_doubtful AND original_id IS NULL ORDER BY id DESC LIMIT 1"
        )
        return clock.is_doubtful(moment, trusted[0].taken_at if trusted else None)

    def get(self, result_id: int) -> Entry | None:
        return next(iter(self._entries("id = ?", [result_id])), None)

    def all(self) -> list[Entry]:
        """Oldest first."""
        return self._entries("1 ORDER BY id")

    def of(
        self, person_id: int | None, test: str | None = None, limit: int = -1, skip: int = 0
    ) -> list[Entry]:
        """One person's, or the guests', newest first."""
        chosen = f"person_id IS ? {'AND test = ?' if test else ''} {_NEWEST_FIRST} LIMIT ? OFFSET ?"
        return self._entries(chosen, [person_id, *filter(None, [test]), limit, skip])

    def comparable(self, entry: Entry, limit: int) -> list[tuple[datetime, float]]:
        """The dates and stored scores of `leading_up_to`, whichever method gave them."""
        earlier = self.leading_up_to(entry, limit)
        return [(one.taken_at, one.score) for one in earlier if one.score is not None]

    def leading_up_to(self, entry: Entry, limit: int) -> list[Entry]:
        """The results of the trend before `entry`, oldest first.

        Results are alike only with the same mark, and from the same kind of sensor.
        """
        newest_first = self._entries(
            "person_id IS ? AND test = ? "
            "AND coalesce(original_id, id) < ? AND status = 'complete' AND NOT excluded "
            f"AND mark_thighs IS ? AND (source = 'gyroscope') = ? {_NEWEST_FIRST} LIMIT ?",
            [
                *(entry.person_id, entry.test, entry.original_id or entry.id),
                *(entry.mark_thighs, entry.source == "gyroscope", limit),
            ],
        )
        return newest_first[::-1]

    def latest_in_trend(self, person_id: int | None, test: str, mark: float) -> Entry | None:
        """A rescoring stands in for its original only if it has this mark."""
        chosen = (
            "person_id IS ? AND test = ? AND status = 'complete' AND NOT excluded "
            "AND (original_id IS NULL OR mark_thighs = ?) "
            "ORDER BY coalesce(original_id, id) DESC, mark_thighs IS ? DESC, id LIMIT 1"
        )
        return next(iter(self._entries(chosen, [person_id, test, mark, mark])), None)

    def scorings(self, entry: Entry) -> list[Entry]:
        """The original and every rescoring of the same recording."""
        original_id = entry.original_id or entry.id
        return self._entries("id = ? OR original_id = ? ORDER BY id", [original_id] * 2)

    def details(self, entry: Entry) -> Details:
        row = self.stored_json(entry)
        result = cattrs.structure(row["result"], entry.kind.result_type)
        return Details(result, row["settings"], row["go_s"], bool(row["has_landmarks"]))

    def stored_json(self, entry: Entry) -> dict[str, Any]:
        (row,) = self._database.query(
            "SELECT result, settings, go_s, landmarks IS NOT NULL AS has_landmarks "
            "FROM details WHERE result_id = ?",
            [entry.id],
        )
        return row | {name: json.loads(row[name]) for name in ("result", "settings")}

    def landmarks(self, entry: Entry) -> PoseSeries | None:
        rows = self._database.query("SELECT landmarks FROM details WHERE result_id = ?", [entry.id])
        return (
            PoseSeries.from_bytes(rows[0]["landmarks"]) if rows and rows[0]["landmarks"] else None
        )

    def update(self, result_id: int, result: Result | None = None, **columns: object) -> None:
        with self._database.transaction() as db:
            if columns:
                db.table("results").update(result_id, columns)
            if result:
                db.table("details").update(result_id, {"result": json.dumps(to_json(result))})

    def delete(self, result_id: int) -> None:
        """An original takes its rescorings with it."""
        with self._database.transaction() as db:
            db.execute("DELETE FROM results WHERE ? IN (id, original_id)", [result_id])
        self._database.erase_deleted()

    def _entries(self, condition: str, parameters: Sequence[object] = ()) -> list[Entry]:
        rows = self._database.query(
            f"SELECT *, ({_REVIEW}) AS review FROM results WHERE {condition}", parameters
        )
        for row in rows:
            row |= {name: bool(row[name]) for name in ("date_doubtful", "simulated", "excluded")}
            row["taken_at"] = datetime.fromisoformat(row["taken_at"])
            row["measures"] = json.loads(row["measures"])
            row["review"] = row["review"] and Reading(*json.loads(row["review"]))
        return [Entry(**row) for row in rows]
