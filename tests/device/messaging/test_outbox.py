"""What is posted and when, and how it gets through outages, restores and damage."""

import dataclasses
import sqlite3
from datetime import timedelta

import pytest

from analysis.messages.family import Stuck
from device.history.standing import summarise
from device.messaging import drafts, handover
from device.messaging.delivery import Delivery
from device.messaging.posting import post, post_what_is_due
from device.messaging.state import who_is_told
from device.store import Store
from device.store.events import Event
from device.store.people import Person
from device.store.recipients import Kind
from device.system import clock
from tests.device.store.samples import every_byte, restore_from, undo, without_landmarks
from tests.servers import agreed
from tests.support import scored_march
from tests.webui.household import add, ago, fill, two_people, weekly

SAME_DAY = (Kind.SAME_DAY,)


class World:
    """A clock that is moved by hand, and the far end of the sender."""

    def __init__(self, store, monkeypatch):
        self.now = clock.now().replace(hour=12)
        self.store, self.got, self.tries_s, self.is_down = store, [], [], False
        monkeypatch.setattr(clock, "now", lambda: self.now)
        monkeypatch.setattr(handover, "send", self.send)
        self.delivery = Delivery(store, lambda: self.now.timestamp())

    def send(self, address, title, body):
        self.tries_s.append(self.now.timestamp())
        if self.is_down:
            raise handover.NotSent(Stuck.UNREACHABLE)
        self.got.append(f"{title}\n{body}")

    def deliver(self, **passed):
        self.now += timedelta(**passed)
        self.delivery.start_what_is_due()
        self.delivery.wait()

    def after(self, **passed):
        """The messages that arrive then."""
        self.now, before = self.now + timedelta(**passed), len(self.got)
        post_what_is_due(self.store)
        self.deliver()
        return self.got[before:]


@pytest.fixture
def world(store, monkeypatch):
    return World(store, monkeypatch)


@pytest.fixture
def ann(store, world):
    person = store.people.save(Person("Ann Surname"))
    weekly(store, person.id, [without_landmarks(n) for n in (70, 71, 70, 69, 70, 71)])
    return person


def stop(store, person, why, **span):
    store.results.update(add(store, person.id, scored_march(marching_s=9), **span), stopped_for=why)


def backed_up(store):
    store.backups.copy_to(path := store.folder.parent / "backup.db")
    return path


def test_with_nobody_agreed_nothing_is_posted(store, world):
    fill(store)
    assert (world.after(days=30), store.database.query("SELECT * FROM outbox")) == ([], [])


@pytest.mark.parametrize(
    ("name", "first"),
    [("Ann Lee", "Ann"), ("Mrs. Ann Lee", "Ann"), ("Lee, Ann", "Ann"), ("Ann Lee, Jr.", "Ann")],
)
def test_a_first_name(name, first):
    assert drafts.first_name(Person(name)) == first


def test_a_summary_comes_each_week_also_when_all_is_well(store, world, ann):
    agreed(store, ann)
    (first,) = world.after()
    assert first.splitlines()[:4] == [
        "Stepwell: Ann's week",
        "No warning.",
        "",
        f"Step Test: 71 steps on {ago(days=1):%-d %b %Y}. No lasting change shows.",
    ]
    assert "6 of 6 planned tests done in the last 12 weeks." in first
    assert (world.after(days=6), world.after(hours=13)) == ([], [])  # It is one in the morning.
    (second,) = world.after(hours=7)
    assert "No test in the last 7 days." in second


def test_no_message_has_a_surname_a_note_or_anybody_else(store, world):
    fill(store)
    agreed(store, store.people.save(dataclasses.replace(store.people.get(1), name="Ann Surname")))
    warning, week = world.after()
    assert "a gradual decline" in warning and "There was a fall" in week
    for private in ("Surname", "father", "Slipped", "tablet", "Up and Go: About"):
        assert private not in warning + week


def test_a_decline_is_told_once_though_its_figures_move(store, world, ann):
    agreed(store, ann, kinds=SAME_DAY)
    told = []
    for steps in range(68, 36, -2):
        add(store, ann.id, without_landmarks(steps), days=0)
        told += world.after(days=6)
    assert summarise(store, ann).news
    assert ["decline" in one for one in told] == [True]


@pytest.mark.parametrize(
    ("happen", "said"),
    [
        (lambda s, ann: stop(s, ann, "pain"), "Pain stopped the test"),
        (lambda s, ann: stop(s, ann, "chest_pain"), "Tests are paused. Chest pain stopped"),
        (lambda s, ann: s.events.save(Event(ann.id, ago().date(), "fall")), "There was a fall"),
        (lambda s, ann: add(s, ann.id, without_landmarks(20)), "Much lower than usual: 20"),
        (
            lambda s, ann: s.people.save(dataclasses.replace(ann, safety_concerns=("chest",))),
            "Tests are paused. An answer",
        ),
    ],
)
def test_a_warning_goes_the_same_day_and_once(store, world, ann, happen, said):
    agreed(store, ann, kinds=SAME_DAY)
    assert world.after() == []
    happen(store, ann)
    (message,) = world.after()
    assert said in message
    assert [world.after(days=1) for _ in range(9)] == [[]] * 9


def test_a_second_stop_for_pain_is_news_again(store, world, ann):
    agreed(store, ann, kinds=SAME_DAY)
    for _ in range(2):
        stop(store, ann, "pain")
        assert "Pain stopped" in world.after(days=2)[0]


def test_missed_tests_are_told_in_the_morning_and_again_only_after_a_new_gap(store, world, ann):
    agreed(store, ann, kinds=SAME_DAY)
    assert (world.after(days=13), world.after(hours=13)) == ([], [])
    assert "no full test for 2 weeks" in world.after(hours=7)[0]
    assert world.after(days=120) == []
    add(store, ann.id, without_landmarks(70))
    assert len(world.after(days=15)) == 1


def test_a_question_about_the_record_is_not_sent(store, world, ann):
    agreed(store, ann, kinds=SAME_DAY)
    add(store, ann.id, without_landmarks(160))
    assert (len(summarise(store, ann).news), world.after()) == (1, [])


def test_each_recipient_gets_their_kinds_about_their_person(store, world, ann):
    other = store.people.save(Person("Bob"))
    for person, kinds in ((ann, (Kind.AT_ONCE,)), (ann, SAME_DAY), (other, SAME_DAY)):
        agreed(store, person, kinds=kinds)
    stop(store, ann, "pain")
    world.after()
    assert [len(store.outbox.of(one)) for one in store.recipients.all()] == [0, 1, 0]


def test_it_backs_off_shows_what_is_stuck_and_says_when_a_late_one_is_from(store, world, ann):
    recipient, written, world.is_down = agreed(store, ann), world.now, True
    post(store, recipient, drafts.test())
    for _ in range(640):
        world.deliver(seconds=5)
    waits_s = [b - a for a, b in zip(world.tries_s, world.tries_s[1:], strict=False)]
    assert waits_s == [5, 10, 20, 40, 80, 160, 320, 640, 900, 900]
    assert [one.problem for one in who_is_told(store)] == [Stuck.UNREACHABLE]
    world.is_down = False
    for _ in range(3):
        world.deliver(seconds=900)
    (message,) = world.got
    assert f"late. It was written at {written:%H:%M on %-d %B}." in message
    assert [one.problem for one in who_is_told(store)] == [None]


def test_no_answer_goes_ahead_of_what_is_stuck_and_is_tried_often(store, world, ann):
    recipient, world.is_down = agreed(store, ann), True
    for _ in range(20):
        world.after(days=1)
    assert [one.kind for one in store.outbox.waiting(recipient)] == [Kind.SAME_DAY, Kind.WEEKLY]
    post(store, recipient, drafts.no_answer("Ann", "Fell.", False))
    world.tries_s.clear()
    for _ in range(24):
        world.deliver(seconds=5)
    assert len(world.tries_s) == 8
    world.is_down = False
    world.deliver(seconds=20)
    assert [one.split("\n")[0] for one in world.got] == [
        "Stepwell: Ann did not answer",
        "Stepwell: a warning about Ann",
        "Stepwell: Ann's week",
    ]


def test_ending_or_narrowing_stops_what_is_waiting(store, world, ann):
    first, second = agreed(store, ann, "json://token-1"), agreed(store, ann, "json://token-2")
    post_what_is_due(store)
    store.recipients.remove(first)
    store.recipients.choose(second, [Kind.AT_ONCE])
    assert world.after(days=7) == []
    assert b"token-1" not in every_byte(store.folder)


def test_a_full_card_does_not_repeat_what_was_sent(store, world, ann, monkeypatch):
    def full(_):
        raise sqlite3.OperationalError("database or disk is full")

    post(store, agreed(store, ann), drafts.test())
    monkeypatch.setattr(store.outbox, "note_sent", full)
    for _ in range(3):
        world.deliver(hours=1)
    assert len(world.got) == 1


def test_sent_messages_are_forgotten_after_a_month(store, world, ann):
    recipient = agreed(store, ann)
    world.after()
    post(store, recipient, drafts.test())
    world.now += timedelta(days=31)
    store.outbox.forget_the_old()
    assert [one.kind for one in store.outbox.of(recipient)] == [Kind.TEST]


def test_a_restore_and_its_undo_send_nothing_again(store, world, ann):
    agreed(store, ann)
    before_the_stop = backed_up(store).rename(store.folder.parent / "older.db")
    stop(store, ann, "chest_pain")
    post_what_is_due(store)
    while_waiting = backed_up(store)
    assert len(world.after()) == 2
    for backup in (while_waiting, before_the_stop, while_waiting):
        restore_from(store, backup)
        assert world.after() == []
    undo(store, 3)
    assert (world.after(), len(world.after(days=7)), store.notices()) == ([], 1, [])


def test_a_restore_brings_back_nobody_whose_messages_were_ended(store, world, ann):
    recipient, backup = agreed(store, ann), backed_up(store)
    store.recipients.remove(recipient)
    restore_from(store, backup)
    assert (store.recipients.all(), world.after(days=7), store.notices()) == ([], [], [])


def test_a_restore_that_gives_her_id_to_another_tells_nobody_about_him(store, world, tmp_path):
    with Store(tmp_path / "other") as other:
        other.claim(demo=False)
        fill(other)
        other.backups.copy_to(backup := tmp_path / "theirs.db")
    post(store, agreed(store, store.people.save(Person("Ann"))), drafts.test())
    restore_from(store, backup)
    assert world.after() == []
    assert "no longer sent" in store.notices()[0]
    undo(store)
    assert len(world.after()) == 2


def test_a_backup_has_no_secret_and_a_new_card_says_that_nobody_is_told(store, world, tmp_path):
    agreed(store, two_people(store)[0], "json://a-token")
    post_what_is_due(store)
    backup = backed_up(store)
    assert b"a-token" not in backup.read_bytes()
    with Store(tmp_path / "new") as new:
        new.claim(demo=False)
        restore_from(new, backup)
        assert (new.recipients.all(), new.database.query("SELECT * FROM outbox")) == ([], [])
        assert "no longer sent" in new.notices()[0]


def test_a_repair_does_not_send_what_waited_in_the_backup(store, world, ann):
    agreed(store, ann)
    post_what_is_due(store)
    store.backups.make()
    assert len(world.after()) == 1
    store.close()
    store.database.path.write_bytes(b"spoiled" * 999)
    store.backups.open_or_repair()
    world.delivery = Delivery(store)
    assert (world.after(), len(world.after(days=7))) == ([], 1)


def test_the_command_prints_the_weekly_message(store, world, ann, stepwell):
    agreed(store, ann)
    status, out, _ = stepwell("summary", "--person", ann.id, "--data", store.folder)
    assert (status, out.split()) == (0, world.after()[0].split())
    status, _, error = stepwell("summary", "--person", 9, "--data", store.folder)
    assert (status, "Nobody is called '9'" in error) == (2, True)


def test_a_corrected_day_is_no_second_fall(store, world, ann):
    agreed(store, ann, kinds=SAME_DAY)
    store.events.save(Event(ann.id, ago(days=2).date(), "fall"))
    assert len(world.after()) == 1
    store.events.save(dataclasses.replace(store.events.get(1), day=ago(days=3).date()))
    assert world.after() == []


def test_a_stuck_warning_goes_with_its_cause_and_comes_back_with_it(store, world, ann):
    agreed(store, ann, kinds=SAME_DAY)
    world.is_down = True
    stop(store, ann, "chest_pain")
    world.after()
    store.results.update(7, person_id=None)
    world.is_down = False
    assert world.after(hours=1) == []
    store.results.update(7, person_id=ann.id)
    assert "Chest pain" in world.after()[0]


def test_a_backup_from_when_she_was_archived_does_not_silence_her(store, world, ann):
    store.people.save(dataclasses.replace(ann, archived=True))
    backup = backed_up(store)
    agreed(store, store.people.save(ann))
    restore_from(store, backup)
    assert len(world.after()) == 1
