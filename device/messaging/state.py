"""Who is told about whom, and what is stuck, for the pages."""

import dataclasses

from analysis.messages.family import Stuck
from device.store import Store
from device.store.people import Person
from device.store.recipients import Recipient


@dataclasses.dataclass(frozen=True)
class Told:
    """There is no `person` while a restore has removed them, and nothing is sent."""

    recipient: Recipient
    person: Person | None
    problem: Stuck | None


def who_is_told(store: Store) -> list[Told]:
    return [
        Told(one, store.people.by_uuid(one.person), _problem(store, one))
        for one in store.recipients.all()
    ]


def _problem(store: Store, recipient: Recipient) -> Stuck | None:
    names = (message.problem for message in store.outbox.waiting(recipient) if message.problem)
    return next((Stuck.__members__.get(name, Stuck.REFUSED) for name in names), None)
