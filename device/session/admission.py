"""Before the camera starts: whose test it is, which one, and whether it may be given today."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from analysis.catalogue import CHECK_UP
from analysis.messages import Words, as_text, join
from analysis.messages.aloud import addressed
from analysis.messages.check_up import SayCheckUp
from analysis.messages.routine import Answer, Ask, Hold
from analysis.mobility_test import MobilityTest
from device.history.next_test import obstacle, parts_to_give, tests_for_the_button
from device.history.pause import find_pause
from device.session import questions
from device.session.events import Admitted, Press, Start
from device.session.questions import Question, for_a_helper
from device.store import Store
from device.store.database import new_uuid
from device.store.people import Person, is_blocked, needs_a_helper
from device.system import clock


class Refused(Exception):
    """No test is given, for this reason."""

    def __init__(self, words: Words) -> None:
        self.words = as_text(words)


class Admission:
    """Of one request. `ask` puts a question, and gives the answer."""

    def __init__(self, store: Store, ask: Callable[[Question], bool]) -> None:
        self._store, self._ask = store, ask
        self._helper_is_here: bool | None = None  # Asked once in a session, and never remembered.

    def admit(self, request: Start, person: Person | None) -> Admitted:
        """Raises `Refused`."""
        store, is_a_press = self._store, isinstance(request, Press)
        if pause := find_pause(store, person):
            raise Refused(pause.spoken)
        if isinstance(request, Admitted):
            return request
        refusals = []
        for test in tests_for_the_button(store, person) if is_a_press else [request.test]:
            try:
                return self._admit_to(test, person)
            except Refused as refusal:
                refusals.append(refusal)
        raise refusals[0]

    def whose_test(self, request: Start) -> Person | None:
        """A press asks, always in one order, so that each learns their own number of presses."""
        chosen = self._store.people.get(request.person_id)
        if not isinstance(request, Press):
            return chosen
        in_turn = [chosen, *(one for one in self._store.people.at_home() if one != chosen)]
        for person, other in pairwise(in_turn):
            assert other
            words = Ask.THIS_IS_FOR(name=person.name) if person else Ask.THIS_IS_FOR_A_GUEST()
            question = Question(
                join(
                    addressed(words, person.language if person else self._store.language),
                    addressed(Ask.SOMEBODY_ELSE(name=other.name), other.language),
                ),
                Answer.FOR(name=other.name),
                Answer.FOR(name=person.name) if person else Answer.FOR_A_GUEST,
                questions.AT_THE_BUTTON_S,
            )
            if not self._ask(question):
                return person
        return in_turn[-1]

    def _admit_to(self, test: MobilityTest[Any], person: Person | None) -> Admitted:
        if words := obstacle(self._store, person, test):
            raise Refused(words)
        if not self._has_help_for(test, person):
            raise Refused(Hold.NEVER_ALONE if test.with_helper else Hold.NO_HELPER(test=test.title))
        person_id = person.id if person else None
        begun = self._store.check_ups.unfinished(person_id, clock.now())
        # On its own, a part makes up what today's check-up lacks.
        left = [x for x in parts_to_give(self._store, person) if test.parts or x.key == test.key]
        may_stand_alone = test.is_offered and not test.parts
        if may_stand_alone and not (begun and left and self._may_join(person)):
            return Admitted(test, person_id)
        if is_blocked(person, CHECK_UP):
            raise Refused(Hold.BLOCKED(test=CHECK_UP.title))
        if not (parts := [part for part in left if self._has_help_for(part, person)]):
            raise Refused(SayCheckUp.HELPER_IS_NEEDED if left else SayCheckUp.NOTHING_IS_LEFT)
        opening = join(
            SayCheckUp.CARRYING_ON if begun else None,
            SayCheckUp.INSTRUCTIONS if tuple(dict.fromkeys(parts)) == CHECK_UP.parts else None,
            SayCheckUp.WITHOUT_A_HELPER if parts != left else None,
        )
        uuid = begun.uuid if begun else new_uuid()
        return Admitted(parts[0], person_id, uuid, tuple(parts[1:]), opening)

    def _may_join(self, person: Person | None) -> bool:
        if is_blocked(person, CHECK_UP):
            return False
        if not self._has_help_for(CHECK_UP, person):
            raise Refused(Hold.NO_HELPER(test=CHECK_UP.title))
        return True

    def _has_help_for(self, test: MobilityTest[Any], person: Person | None) -> bool:
        if not needs_a_helper(person, test):
            return True
        if self._helper_is_here is None:
            need = Ask.HELPER_FOR_BALANCE if test.with_helper else Ask.HELPER_FOR(test=test.title)
            words = join(need, Ask.HELPER_PRESSES)
            self._helper_is_here = self._ask(
                for_a_helper(words, Answer.HELPER_HERE, Answer.NO_HELPER)
            )
        return self._helper_is_here
