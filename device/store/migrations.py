"""The schema's history. A released migration is never edited: add the next one."""

import contextlib
import json
import math
import uuid
from datetime import datetime

from sqlite_utils import Database, Migrations

migrations = Migrations("stepwell")


@migrations(name="001_people_and_results")
def _people_and_results(db: Database) -> None:
    # AUTOINCREMENT never reuses an id, so ids give the order of results when the clock cannot.
    db.execute("""
        CREATE TABLE people (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            name TEXT NOT NULL,
            birth_year INTEGER,
            sex TEXT,
            mark_thighs REAL NOT NULL,
            safety_concerns TEXT NOT NULL
        )""")
    db.execute("""
        CREATE TABLE results (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            person_id INTEGER REFERENCES people ON DELETE CASCADE,
            original_id INTEGER,
            test TEXT NOT NULL,
            source TEXT NOT NULL,
            status TEXT NOT NULL,
            score REAL,
            mark_thighs REAL,
            taken_at TEXT NOT NULL,
            date_doubtful INTEGER NOT NULL,
            simulated INTEGER NOT NULL,
            excluded INTEGER NOT NULL DEFAULT 0,
            effort INTEGER,
            tester_count INTEGER,
            note TEXT NOT NULL DEFAULT '',
            software_version TEXT NOT NULL,
            measures TEXT NOT NULL
        )""")
    db.execute("CREATE INDEX history ON results (person_id, test, coalesce(original_id, id), id)")
    # The bulk of a result has a table of its own, which keeps long histories quick to list.
    db.execute("""
        CREATE TABLE details (
            result_id INTEGER PRIMARY KEY REFERENCES results ON DELETE CASCADE,
            go_s REAL,
            settings TEXT NOT NULL,
            result TEXT NOT NULL,
            landmarks BLOB
        )""")
    db.execute("CREATE TABLE memory (key TEXT PRIMARY KEY, value TEXT NOT NULL)")


@migrations(name="002_phones")
def _phones(db: Database) -> None:
    db.execute("""
        CREATE TABLE phones (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            token_hash TEXT NOT NULL UNIQUE,
            name TEXT NOT NULL,
            connected_at TEXT NOT NULL
        )""")
    db.execute("CREATE TABLE invites (token_hash TEXT PRIMARY KEY, made_at REAL NOT NULL)")


@migrations(name="003_ranges_and_methods")
def _ranges_and_methods(db: Database) -> None:
    for column in (
        "score_low REAL",
        "score_high REAL",
        "range_reason TEXT",
        "method INTEGER NOT NULL DEFAULT 1",
    ):
        db.execute(f"ALTER TABLE results ADD COLUMN {column}")
    # What a later method makes of a result's landmarks. The score is NULL if it can make nothing.
    db.execute("""
        CREATE TABLE reviews (
            result_id INTEGER PRIMARY KEY REFERENCES results ON DELETE CASCADE,
            method INTEGER NOT NULL,
            score REAL,
            score_low REAL,
            score_high REAL,
            measures TEXT NOT NULL
        )""")


@migrations(name="004_dates_stops_and_events")
def _dates_stops_and_events(db: Database) -> None:
    for column in (
        "dated_by TEXT NOT NULL DEFAULT 'clock'",
        "placed_s REAL NOT NULL DEFAULT 0",
        "stopped_for TEXT",
    ):
        db.execute(f"ALTER TABLE results ADD COLUMN {column}")
    placed_s: dict[int, float] = {}
    last_s = -math.inf
    for row in list(db.query("SELECT * FROM results ORDER BY id")):
        own_s = datetime.fromisoformat(row["taken_at"]).timestamp()
        own_s = max(own_s, last_s) if row["date_doubtful"] else own_s
        own_s = placed_s[row["id"]] = placed_s.get(row["original_id"], own_s)
        last_s = max(last_s, own_s)
        db.execute("UPDATE results SET placed_s = ? WHERE id = ?", [own_s, row["id"]])
    db.execute("""
        UPDATE results SET note = (
            SELECT note FROM results AS original WHERE original.id = results.original_id
        ) WHERE note = '' AND original_id IN (SELECT id FROM results)""")
    db.execute("DROP INDEX history")
    db.execute(
        "CREATE INDEX history ON results (person_id, test, placed_s, coalesce(original_id, id), id)"
    )
    db.execute("""
        CREATE TABLE events (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            person_id INTEGER NOT NULL REFERENCES people ON DELETE CASCADE,
            day TEXT NOT NULL,
            kind TEXT NOT NULL,
            note TEXT NOT NULL
        )""")


@migrations(name="005_falls_beside_tests")
def _falls_beside_tests(db: Database) -> None:
    db.execute("ALTER TABLE results ADD COLUMN fell_beside INTEGER NOT NULL DEFAULT 0")


@migrations(name="006_heights_buttons_and_variants")
def _heights_buttons_and_variants(db: Database) -> None:
    db.execute("ALTER TABLE people ADD COLUMN height_m REAL")
    db.execute("ALTER TABLE people ADD COLUMN button_key TEXT NOT NULL DEFAULT '2mst'")
    db.execute("ALTER TABLE results ADD COLUMN variant TEXT")


@migrations(name="007_the_mark_of_the_tape")
def _the_mark_of_the_tape(db: Database) -> None:
    """The default mark goes from 0.50 to 0.55, and results at the old one are reviewed at it."""
    db.execute("ALTER TABLE results ADD COLUMN review_mark_thighs REAL")
    db.execute("""
        UPDATE results SET review_mark_thighs = 0.55
        WHERE mark_thighs = 0.5
        AND (person_id IS NULL OR person_id IN (SELECT id FROM people WHERE mark_thighs = 0.5))
        AND coalesce(original_id, id) NOT IN (
            SELECT coalesce(original_id, id) FROM results WHERE mark_thighs = 0.55
        )""")
    db.execute("UPDATE people SET mark_thighs = 0.55 WHERE mark_thighs = 0.5")


@migrations(name="008_codes_beside_words")
def _codes_beside_words(db: Database) -> None:
    """A result keeps its text. The sentences that decide something get their codes."""
    codes = {
        "The person seems to have fallen, so": "reason.fell",
        "The person went out of view and stayed away": "reason.vanished",
        "The test was stopped before there was enough": "reason.stopped",
        "The person seems to have fallen before": "note.fell_before",
        "The person seems to have fallen after": "note.fell_after",
        "The device asked whether they were all right, and somebody": "note.answered",
        "The device asked whether they were all right, and nobody": "note.unanswered",
    }
    db.execute("UPDATE results SET variant = lower(replace(variant, ' ', '_'))")
    chosen = "SELECT id FROM results WHERE status != 'complete' OR fell_beside"
    whole = "json_valid(result) AND json_type(result, '$.warnings') = 'array'"
    sql = f"SELECT result_id, result FROM details WHERE result_id IN ({chosen}) AND {whole}"
    for row in list(db.query(sql)):
        result = {"reason": None} | json.loads(row["result"])
        result["messages"] = {
            text: {"code": code}
            for text in filter(None, [result["reason"], *result["warnings"]])
            for opening, code in codes.items()
            if text.startswith(opening)
        }
        code = result["messages"].get(result["reason"], {"code": "reason.other"})["code"]
        result["reason_code"] = result["reason"] and code.removeprefix("reason.")
        db.table("details").update(row["result_id"], {"result": json.dumps(result)})


@migrations(name="009_conditions_goals_and_norms")
def _conditions_goals_and_norms(db: Database) -> None:
    db.execute("ALTER TABLE results ADD COLUMN conditions TEXT")
    db.execute("ALTER TABLE results ADD COLUMN confirmed INTEGER NOT NULL DEFAULT 0")
    db.execute("ALTER TABLE people ADD COLUMN wants_norms INTEGER NOT NULL DEFAULT 1")
    db.execute("ALTER TABLE people ADD COLUMN goals TEXT NOT NULL DEFAULT '[]'")


@migrations(name="010_uuids")
def _uuids(db: Database) -> None:
    """A row must get the same UUID here as in a backup that is upgraded later.

    So it comes from what nobody can correct: when the database was made, and the row's id. An id
    can be given out twice, after a repair, so a result's also comes from what was measured.
    """
    made = db.execute("SELECT applied_at FROM _sqlite_migrations ORDER BY rowid").fetchone()[0]
    household = uuid.uuid5(uuid.UUID("7c1f5a52-63b4-4f0e-9d27-58e0a4c3b916"), made)
    measured = (
        ", test, source, CASE WHEN source != 'clinic' THEN score END, "
        "(SELECT length(landmarks) FROM details WHERE result_id = id)"
    )
    for table, more in (("people", ""), ("results", measured), ("events", "")):
        db.execute(f"ALTER TABLE {table} ADD COLUMN uuid TEXT")
        for row in db.execute(f"SELECT id{more} FROM {table}").fetchall():
            own = uuid.uuid5(household, f"{table} {row!a}")
            db.execute(f"UPDATE {table} SET uuid = ? WHERE id = ?", [str(own), row[0]])
        db.execute(f"CREATE UNIQUE INDEX {table}_by_uuid ON {table} (uuid)")
    db.execute("ALTER TABLE results ADD COLUMN recording TEXT")
    db.execute("CREATE TABLE restored (number INTEGER NOT NULL, uuid TEXT NOT NULL, prints TEXT)")
    # A notice of trouble now follows its result, to whomever that is given.
    for (stored,) in db.execute("SELECT value FROM memory WHERE key = 'concerns'").fetchall():
        with contextlib.suppress(ValueError, KeyError, TypeError):  # Of a damaged row.
            concerns = json.loads(stored)
            for one in concerns:
                one["at"] = datetime.fromisoformat(one["at"]).astimezone().isoformat()
                (one["result"],) = db.execute(
                    "SELECT (SELECT uuid FROM results WHERE source = 'camera' AND test = ? "
                    "AND (julianday(?) - julianday(taken_at)) * 24 BETWEEN 0 AND 1 "
                    "AND original_id IS NULL ORDER BY id DESC)",
                    [one["test"], one["at"]],
                ).fetchone()
            db.table("memory").update("concerns", {"value": json.dumps(concerns)})


@migrations(name="011_local_times")
def _local_times(db: Database) -> None:
    """Each result keeps the time of day that the pages have shown for it, wherever it goes."""
    for result_id, taken_at in db.execute("SELECT id, taken_at FROM results").fetchall():
        with contextlib.suppress(ValueError, TypeError):  # Of a damaged row.
            local = datetime.fromisoformat(taken_at).astimezone().isoformat()
            db.execute("UPDATE results SET taken_at = ? WHERE id = ?", [local, result_id])


@migrations(name="012_checksums")
def _checksums(db: Database) -> None:
    db.execute("""
        CREATE TABLE checksums (
            part TEXT NOT NULL,
            result_id INTEGER NOT NULL REFERENCES results ON DELETE CASCADE,
            crc INTEGER NOT NULL,
            PRIMARY KEY (result_id, part)
        ) WITHOUT ROWID""")
    for table, key in (("results", "id"), ("details", "result_id")):
        for change in ("insert", "update"):
            db.execute(f"""
                CREATE TRIGGER {table}_{change} AFTER {change} ON {table} BEGIN
                    DELETE FROM checksums WHERE part = '{table}' AND result_id = new.{key};
                END""")


@migrations(name="013_how_phones_connected")
def _how_phones_connected(db: Database) -> None:
    for column in ("connected_by TEXT", "invited_by INTEGER", "address TEXT", "last_used_at TEXT"):
        db.execute(f"ALTER TABLE phones ADD COLUMN {column}")
    db.execute("ALTER TABLE invites ADD COLUMN made_by INTEGER")


@migrations(name="014_pauses_plans_and_check_ups")
def _pauses_plans_and_check_ups(db: Database) -> None:
    for name in ("cleared_concerns", "blocked", "with_helper", "plan"):
        db.execute(f"ALTER TABLE people ADD COLUMN {name} TEXT NOT NULL DEFAULT '[]'")
    db.execute("ALTER TABLE people ADD COLUMN reminder_hour INTEGER")
    db.execute("ALTER TABLE people ADD COLUMN falls_answers TEXT NOT NULL DEFAULT 'null'")
    db.execute("ALTER TABLE results ADD COLUMN pause_lifted TEXT NOT NULL DEFAULT ''")
    db.execute("ALTER TABLE results ADD COLUMN pain_unplaced INTEGER NOT NULL DEFAULT 0")
    db.execute("UPDATE results SET pain_unplaced = 1 WHERE stopped_for = 'pain'")
    # Trouble whose warning had passed, after 30 days and a full test, pauses nobody.
    db.execute("""
        UPDATE results AS old SET pause_lifted = 'fall dizziness pain'
        WHERE (status != 'complete' OR fell_beside)
        AND placed_s < strftime('%s', 'now', '-30 days') + 0 AND EXISTS (
            SELECT 1 FROM results WHERE person_id = old.person_id AND placed_s > old.placed_s
            AND status = 'complete' AND source != 'clinic'
        )""")
    db.execute("ALTER TABLE results ADD COLUMN part_of TEXT")
    db.execute(
        "CREATE INDEX not_as_planned ON results (person_id) "
        "WHERE status != 'complete' OR fell_beside OR stopped_for > ''"
    )
    db.execute("CREATE INDEX parts ON results (part_of) WHERE part_of IS NOT NULL")


@migrations(name="015_messages_and_loans")
def _messages_and_loans(db: Database) -> None:
    """Each `person` is a UUID, since a restore keeps these rows and can change people's ids."""
    db.execute("ALTER TABLE people ADD COLUMN archived INTEGER NOT NULL DEFAULT 0")
    db.execute("ALTER TABLE phones ADD COLUMN person TEXT")
    db.execute("ALTER TABLE phones ADD COLUMN seen TEXT")
    db.execute("ALTER TABLE invites ADD COLUMN person TEXT")
    db.execute("CREATE TABLE versions (uuid TEXT PRIMARY KEY, person TEXT, facts TEXT)")
    db.execute("""
        CREATE TABLE recipients (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            uuid TEXT NOT NULL UNIQUE,
            person TEXT NOT NULL,
            name TEXT NOT NULL,
            first_name TEXT NOT NULL,
            service TEXT NOT NULL,
            mailbox TEXT,
            kinds TEXT NOT NULL,
            agreed_at TEXT NOT NULL,
            told TEXT NOT NULL
        )""")
    db.execute("""
        CREATE TABLE outbox (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            recipient TEXT NOT NULL REFERENCES recipients (uuid) ON DELETE CASCADE,
            kind TEXT NOT NULL,
            title TEXT NOT NULL,
            body TEXT NOT NULL,
            keys TEXT NOT NULL,
            made_at TEXT NOT NULL,
            sent_at TEXT,
            problem TEXT
        )""")
    db.execute("CREATE INDEX with_a_note ON results (person_id) WHERE note > ''")


@migrations(name="016_languages")
def _languages(db: Database) -> None:
    """A device that is in use keeps its English, whatever the language of its next phone."""
    for table in ("people", "recipients"):
        db.execute(f"ALTER TABLE {table} ADD COLUMN language TEXT NOT NULL DEFAULT 'en'")
    db.execute("""
        INSERT INTO memory SELECT 'language', '"en"'
        WHERE EXISTS (SELECT 1 FROM phones UNION SELECT 1 FROM people UNION SELECT 1 FROM results)
    """)
