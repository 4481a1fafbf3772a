"""The spoken reminder: once in a day, at the chosen hour, when a planned test is due."""

import logging
import threading
from contextlib import AbstractContextManager

from analysis.messages import join
from analysis.messages.aloud import addressed
from analysis.messages.routine import Plan
from device.appliance import Appliance
from device.history.next_test import due_now
from device.store.database import STORE_ERRORS
from device.system import clock
from device.system.background import in_the_background

log = logging.getLogger(__name__)

HOURS = range(7, 21)  # It must wake nobody.
_LOOK_EVERY_S = 60.0


def reminding(appliance: Appliance) -> AbstractContextManager[None]:
    def work(stop: threading.Event) -> None:
        while not stop.wait(_LOOK_EVERY_S):
            try:
                remind(appliance)
            except STORE_ERRORS as error:
                log.error("A reminder could not be given: %s", error)

    return in_the_background(work)


def remind(appliance: Appliance) -> None:
    """Not while the clock is doubtful, when the hour could be the middle of the night."""
    store, now = appliance.store, clock.now()
    people = [person for person in store.people.at_home() if person.reminder_hour == now.hour]
    if not people or not appliance.is_at_rest or store.results.is_doubtful(now):
        return
    hour = f"{now:%F %H}"
    if store.database.recall("reminded") != hour:
        store.database.remember("reminded", hour)
        due = [(person, test) for person in people if (test := due_now(store, person))]
        if due:
            words = (
                addressed(Plan.REMINDER(name=person.name, test=test.title), person.language)
                for person, test in due
            )
            appliance.idle.tell(join(*words))
