"""A plan as a calendar file, for a phone. It holds no name and no score, since phones sync it."""

import uuid
from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta

from icalendar import Alarm, Calendar, Event

from analysis.messages.routine import Plan
from analysis.messages.translation import translate
from device.history.plans import Progress
from device.store.people import Person
from device.system import clock

USUAL_HOUR = 10
_LASTS = timedelta(minutes=15)


def as_calendar(person: Person, plan: Sequence[Progress], language: str) -> bytes:
    calendar = Calendar(version="2.0", prodid="-//Stepwell//Plan//EN")
    for one in plan:
        calendar.add_component(_event(person, one, language))
    return calendar.to_ical()


def _event(person: Person, progress: Progress, language: str) -> Event:
    """Its time has no zone, so it keeps its hour all year. A later file's event replaces it."""
    title, now = translate(Plan.IN_A_CALENDAR(test=progress.test.title), language), clock.now()
    day, hour = max(progress.due_on, progress.today), person.reminder_hour or USUAL_HOUR
    event, alarm = Event(), Alarm(action="DISPLAY", description=title)
    for name, value in {
        "uid": str(uuid.uuid5(uuid.NAMESPACE_URL, f"{person.uuid}/{progress.test.key}")),
        "dtstamp": now.astimezone(UTC),
        "sequence": int(now.timestamp() // 60),
        "dtstart": datetime.combine(day, time(hour)),
        "duration": _LASTS,
        "rrule": {"freq": "daily", "interval": progress.planned.every_days},
        "summary": title,
        "description": translate(Plan.HOW_TO_START, language),
    }.items():
        event.add(name, value)
    alarm.add("trigger", timedelta(0))
    event.add_component(alarm)
    return event
