"""Pausing somebody's testing: after a fall, chest pain or faintness, or for a safety answer.

A pause is never stored. It follows from the results and the answers, so it moves with a result
that is given to somebody else, and ends if a reason that was tapped by mistake is taken back.
"""

import dataclasses
from datetime import timedelta

from analysis.messages import Message, join
from analysis.messages.languages import ENGLISH
from analysis.messages.routine import Hold
from analysis.messages.translation import translate
from device.store import Store
from device.store.entries import Entry
from device.store.events import Event
from device.store.people import Person
from device.system import clock

_FOR_GUESTS = timedelta(days=1)  # They may be anybody, in a home with no phone to lift it.
_PAUSING_STOPS = {"chest_pain": Hold.CHEST_PAIN, "dizziness": Hold.DIZZINESS}


@dataclasses.dataclass(frozen=True)
class Cause:
    """What happened at one test."""

    entry: Entry
    kind: Hold

    @property
    def key(self) -> str:
        return self.kind.name.lower()

    def __str__(self) -> str:
        return self.kind(day=self.entry.taken_at.date())


@dataclasses.dataclass(frozen=True)
class Pause:
    """`causes` are newest first. `concerns` are the safety answers that nobody has cleared."""

    person: Person | None
    causes: tuple[Cause, ...]
    concerns: tuple[str, ...]

    @property
    def why(self) -> Message:
        """The latest of each kind."""
        latest = {cause.kind: cause for cause in reversed(self.causes)}
        return join(*map(str, latest.values()), Hold.ANSWERS if self.concerns else None)

    @property
    def may_be_chest_pain(self) -> bool:
        kinds = {cause.kind for cause in self.causes}
        return bool(kinds & {Hold.CHEST_PAIN, Hold.PAIN}) or "chest" in self.concerns

    @property
    def spoken(self) -> Message:
        return join(
            Hold.PAUSED(name=self.person.name) if self.person else Hold.PAUSED_FOR_GUESTS,
            self.why,
            Hold.TELL_A_DOCTOR,
            Hold.EMERGENCY if self.may_be_chest_pain else None,
            Hold.LIFTED_ON_A_PHONE,
        )


def find_pause(store: Store, person: Person | None) -> Pause | None:
    """Without a person, the guests'."""
    entries = store.results.not_as_planned(person.id if person else None)
    entries = [one for one in entries if person or clock.now() - one.placed_at < _FOR_GUESTS]
    causes = [cause for entry in entries for cause in causes_of(entry)]
    ticked, cleared = (person.safety_concerns, person.cleared_concerns) if person else ((), ())
    concerns = tuple(key for key in ticked if key not in cleared)
    return Pause(person, tuple(causes), concerns) if causes or concerns else None


def causes_of(entry: Entry) -> list[Cause]:
    """Those that nobody has lifted. Leaving a result out of the trend lifts none."""
    stop = _PAUSING_STOPS.get(entry.stopped_for or "")
    unplaced = Hold.PAIN if entry.stopped_for == "pain" and entry.pain_unplaced else None
    kinds = filter(None, [Hold.FALL if entry.fell else None, stop, unplaced])
    causes = [Cause(entry, kind) for kind in kinds]
    return [cause for cause in causes if cause.key not in entry.pause_lifted.split()]


def lift(store: Store, pause: Pause, note: str, note_uuid: str, language: str = ENGLISH) -> None:
    """For a person, a dated note records it, in the language of whoever lifts it."""
    with store.database.transaction():
        for cause in pause.causes:
            if entry := store.results.get(cause.entry.id):
                lifted = " ".join([*entry.pause_lifted.split(), cause.key])
                store.results.update(entry.id, pause_lifted=lifted)
        if (person := pause.person) and person.id:
            store.people.save(dataclasses.replace(person, cleared_concerns=person.safety_concerns))
            words = translate(
                join(Hold.LIFTED, Hold.AGREED if pause.concerns else None, note), language
            )
            store.events.save(Event(person.id, clock.now().date(), "other", words, uuid=note_uuid))
