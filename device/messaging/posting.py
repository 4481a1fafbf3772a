"""Who is told what, and when. Each piece of news goes into the outbox once for each recipient.

A recipient's `told` holds its key, and is written in the same transaction as the message.
"""

import logging
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from datetime import datetime, timedelta

from analysis.messages import Words
from device.history.news import News, news_of
from device.history.standing import Summary, summarise
from device.messaging import drafts
from device.messaging.drafts import Draft
from device.store import Store
from device.store.people import Person
from device.store.recipients import Kind, Recipient
from device.system import clock
from device.system.background import in_the_background

log = logging.getLogger(__name__)

FROM_HOUR = 8  # What the calendar alone brings about must not wake anybody at midnight.
_AGAIN_AFTER = timedelta(days=90)  # For a warning that still stands, and may be a new one.
_LOOK_AFTER_A_CHANGE_S = 10.0  # Soon, since many homes unplug the device after a test.
_LOOK_EVERY_S = 600.0


def posting(store: Store, is_busy: Callable[[], bool]) -> AbstractContextManager[None]:
    """Looks for news between tests: when anything has been stored, and as time passes."""

    def work(stop: threading.Event) -> None:
        last = None
        while not stop.wait(_LOOK_AFTER_A_CHANGE_S):
            try:
                now = store.database.changes, time.monotonic() // _LOOK_EVERY_S
                if now != last and not is_busy():
                    last = now
                    post_what_is_due(store)
                    store.outbox.forget_the_old()
            except Exception:  # One faulty history must not end all messages for good.
                log.exception("The news could not be posted")

    return in_the_background(work)


def post(store: Store, recipient: Recipient, draft: Draft, keys: Sequence[str] = ()) -> None:
    """Nothing, if their messages have been ended or narrowed meanwhile."""
    with store.database.transaction():
        now = store.recipients.get(recipient.uuid)
        if now and draft.kind in (*now.kinds, Kind.TEST):
            store.outbox.add(now, draft.kind, *draft.worded(now.language), keys)
            store.recipients.note_told(now, keys)


def post_no_answer(
    store: Store,
    person: Person,
    notice: Callable[[str], Words],
    at: datetime,
    *,
    after_a_restart: bool,
) -> None:
    """`notice` is given their name. One that has stood for days is not for a later recipient."""
    key = _key_of_a_call(at)
    for recipient in store.recipients.of(person):
        if key not in recipient.told and not (after_a_restart and recipient.agreed_at >= at):
            name = recipient.first_name
            draft = drafts.no_answer(name, notice(name), clock.is_doubtful(at))
            post(store, recipient, draft, [key])


def post_the_answer(store: Store, called_at: datetime) -> None:
    """To those who were told of that call, whoever has its result by now."""
    call, now = _key_of_a_call(called_at), clock.now()
    for recipient in store.recipients.all():
        if call in recipient.told and f"{call} answered" not in recipient.told:
            draft = drafts.answered(recipient.first_name, now, clock.is_doubtful(now))
            post(store, recipient, draft, [f"{call} answered"])


def post_what_is_due(store: Store) -> None:
    """The warnings and the weekly summaries."""
    for recipient, summary in _with_their_summaries(store):
        _withdraw_what_is_not_so(store, recipient, summary)
        _post_warnings(store, recipient, summary)
        _post_the_week(store, recipient, summary)


def pass_over_the_warnings(store: Store) -> None:
    """After a restore. Those that it brings are old, or come of the tests that it has removed."""
    for recipient, summary in _with_their_summaries(store):
        store.recipients.note_told(recipient, [one.key for one in news_of(summary)])


def _with_their_summaries(store: Store) -> list[tuple[Recipient, Summary]]:
    recipients = store.recipients.all()
    wanted = {one.person for one in recipients}
    summaries = {x.uuid: summarise(store, x) for x in store.people.active() if x.uuid in wanted}
    return [(one, summaries[one.person]) for one in recipients if one.person in summaries]


def _withdraw_what_is_not_so(store: Store, recipient: Recipient, summary: Summary) -> None:
    """A stuck warning may have been a slip of the finger, or about somebody else's test."""
    standing = {one.key for one in news_of(summary)}
    for message in store.outbox.waiting(recipient):
        if message.kind is Kind.SAME_DAY and standing.isdisjoint(message.keys):
            with store.database.transaction():
                store.outbox.withdraw(message)
                store.recipients.note_told(recipient, message.keys, is_told=False)


def _post_warnings(store: Store, recipient: Recipient, summary: Summary) -> None:
    at_night = summary.missed.values() if clock.now().hour < FROM_HOUR else ()
    news = [
        one
        for one in news_of(summary)
        if one.is_about_health and _is_new(one, recipient) and one.alert not in at_night
    ]
    if news and Kind.SAME_DAY in recipient.kinds:
        post(
            store, recipient, drafts.warnings(recipient.first_name, news), [one.key for one in news]
        )


def _post_the_week(store: Store, recipient: Recipient, summary: Summary) -> None:
    """By distance, so that a date which was once far ahead cannot silence it."""
    now, last = clock.now(), recipient.told.get(Kind.WEEKLY)
    is_due = last is None or abs(now.date() - last) >= drafts.WEEK
    if is_due and now.hour >= FROM_HOUR and Kind.WEEKLY in recipient.kinds:
        post(store, recipient, drafts.weekly(recipient.first_name, summary), [Kind.WEEKLY])


def _is_new(news: News, recipient: Recipient) -> bool:
    last = recipient.told.get(news.key)
    return last is None or (news.may_recur and abs(clock.now().date() - last) > _AGAIN_AFTER)


def _key_of_a_call(at: datetime) -> str:
    return f"call {at.isoformat()}"
