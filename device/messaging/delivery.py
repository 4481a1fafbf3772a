"""Emptying the outbox, with back-off. One recipient's slow server holds up nobody else."""

import dataclasses
import logging
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import timedelta

from analysis.messages.family import Send, Stuck
from analysis.messages.translation import translate
from device.messaging import handover
from device.messaging.handover import NotSent
from device.store import Store
from device.store.database import STORE_ERRORS
from device.store.outbox import Outgoing
from device.store.recipients import Kind, Recipient
from device.system import clock
from device.system.background import in_the_background

log = logging.getLogger(__name__)

FIRST_RETRY_S, LONGEST_WAIT_S = 5.0, 900.0  # The wait doubles from one to the other.
URGENT_WAIT_S, _URGENT_FOR = 20.0, timedelta(hours=1)  # For news of no answer, it stays short.
_LATE_AFTER = timedelta(minutes=2)
_TICK_S = 0.5
_TO_FINISH_S = 20.0


@dataclasses.dataclass
class _Line:
    """The sending to one recipient. Its times are in memory, so no wrong date can stall it."""

    thread: threading.Thread | None = None
    newest_id: int = 0
    wait_s: float = 0.0
    next_try_s: float = 0.0


class Delivery:
    def __init__(self, store: Store, now_s: Callable[[], float] = time.monotonic) -> None:
        self._store, self._now_s = store, now_s
        self._lines: dict[str, _Line] = {}
        self._sent: set[int] = set()  # In case a full card cannot record it.

    def start_what_is_due(self) -> None:
        """A new message is tried at once, whatever became of the last."""
        for recipient in self._store.recipients.all():
            line = self._lines.setdefault(recipient.uuid, _Line())
            if (line.thread and line.thread.is_alive()) or not (
                waiting := self._waiting(recipient)
            ):
                continue
            if (newest_id := max(one.id for one in waiting)) > line.newest_id:
                line.newest_id, line.wait_s, line.next_try_s = newest_id, 0, 0
            if self._now_s() >= line.next_try_s:
                line.thread = threading.Thread(
                    target=self._send_all, args=(recipient, line), daemon=True
                )
                line.thread.start()

    def wait(self, limit_s: float = _TO_FINISH_S) -> None:
        until_s = time.monotonic() + limit_s
        for line in self._lines.values():
            if line.thread:
                line.thread.join(max(until_s - time.monotonic(), 0))

    def _waiting(self, recipient: Recipient) -> list[Outgoing]:
        """Nothing goes out about somebody whom a restore has removed."""
        waiting = [one for one in self._store.outbox.waiting(recipient) if one.id not in self._sent]
        return waiting if waiting and self._store.people.by_uuid(recipient.person) else []

    def _send_all(self, recipient: Recipient, line: _Line) -> None:
        limit_s = LONGEST_WAIT_S
        try:
            while waiting := self._waiting(recipient):
                limit_s = URGENT_WAIT_S if any(map(_is_urgent, waiting)) else LONGEST_WAIT_S
                self._send(recipient, waiting[0])
        except STORE_ERRORS as error:
            if not line.wait_s:
                log.warning("A message is held up: %s", error)
            line.wait_s = min(max(2 * line.wait_s, FIRST_RETRY_S), limit_s)
            line.next_try_s = self._now_s() + line.wait_s

    def _send(self, recipient: Recipient, message: Outgoing) -> None:
        store, is_late = self._store, clock.now() - message.made_at > _LATE_AFTER
        notes = [store.is_demo and Send.DEMO, is_late and Send.LATE(at=message.made_at)]
        paragraphs = [*(translate(x, recipient.language) for x in notes if x), message.body]
        try:
            if (address := store.recipients.address(recipient)) is None:
                raise NotSent(Stuck.NO_ADDRESS)
            handover.send(address, message.title, "\n\n".join(paragraphs))
        except NotSent as error:
            store.outbox.note_problem(message, error.problem.name)
            raise
        self._sent.add(message.id)
        store.outbox.note_sent(message)


def _is_urgent(message: Outgoing) -> bool:
    return message.kind is Kind.AT_ONCE and clock.now() - message.made_at < _URGENT_FOR


def delivering(store: Store) -> AbstractContextManager[None]:
    """It makes a last round at the end, since stopping with a question open sounds the alarm."""
    delivery = Delivery(store)

    def work(stop: threading.Event) -> None:
        is_last = False
        while not is_last:
            is_last = stop.wait(_TICK_S)
            try:
                delivery.start_what_is_due()
            except STORE_ERRORS as error:
                log.error("The outbox could not be read: %s", error)
                stop.wait(URGENT_WAIT_S)
        delivery.wait()

    return in_the_background(work)
