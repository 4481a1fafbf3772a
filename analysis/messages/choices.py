"""Sentences with a place for one of a few words, such as "left" or "right".

Such a word changes with its sentence in other languages, so it is never translated alone. It is put
into the English first, and a catalogue has each whole sentence that can result.
"""

from collections.abc import Iterable, Mapping

from analysis.messages import Code, Words
from analysis.messages.check_up import CheckUpName, Tally
from analysis.messages.earlier import HIDDEN, UNSEEN_BECAUSE, Earlier
from analysis.messages.feedback import Height, Remark, Term, Variant
from analysis.messages.formats import Formats
from analysis.messages.history import Moved, StoppedFor, Warn, Way
from analysis.messages.routine import Every, Plan
from analysis.messages.speech import Mark, Tell

NEVER_ALONE = (Term, Height, Mark, Way)

_SIDE = {"side": (Term.LEFT, Term.RIGHT)}
_PLACE = {
    "place": (
        *(Term.BELOW, Term.WITHIN, Term.ABOVE),
        Term.EITHER(one=Term.BELOW, other=Term.WITHIN),
        Term.EITHER(one=Term.WITHIN, other=Term.ABOVE),
    )
}
_PEERS = {"peers": (Term.FEMALE, Term.MALE)}
_WHICH = {"which": (Term.FIRST, Term.SECOND, Term.THIRD, Term.LAST)}
_PART = {"part": (CheckUpName.BALANCE, CheckUpName.WALK, CheckUpName.CHAIR)}

CHOICES: dict[object, Mapping[str, Iterable[Words]]] = {
    Remark.AMONG_PEERS: _PLACE | _PEERS,
    Remark.AMONG_ESTIMATED_PEERS: _PLACE | _PEERS,
    Remark.AMONG_YOUR_AGE: _PLACE,
    Remark.PACE_AMONG_OLDER_PEOPLE: _PLACE,
    Remark.NO_LIFTS: _SIDE,
    Remark.LIFTED: {**_SIDE, "height": Height},
    Remark.ONE_KNEE_BELOW: _SIDE,
    Remark.ONE_KNEE_LOWER: _SIDE,
    Remark.MORE_STEPS: _WHICH,
    Remark.FEWER_STEPS: _WHICH,
    Tell.THE_MARK: {"height": Mark},
    Tell.OWN_MARK: {"height": Height},
    Tally.PART: _PART,
    Tally.PART_BETWEEN: _PART,
    Warn.STOPPED_FOR: {"why": [why for why in StoppedFor if why is not StoppedFor.INTERRUPTED]},
    Warn.NEW_VARIANT: {"how": [str(variant).lower() for variant in Variant]},
    Plan.NO_TEST_FOR_DAYS: {"every": Every},
    Plan.NO_TEST_FOR_WEEKS: {"every": Every},
    Plan.NOT_BEGUN: {"every": Every},
    Earlier.KNEE_BELOW: _SIDE,
    Earlier.STEPS_MISSED: {"why": UNSEEN_BECAUSE},
    Earlier.KNEE_HIDDEN: {"which": HIDDEN},
    **{code: {"way": Way} for code in Moved},
}


def whole(code: Code, chosen: Mapping[str, Words], english: Formats) -> str | tuple[str, str]:
    """Its English, with these words in their places."""

    def put_in(template: str) -> str:
        for name in CHOICES[code]:
            template = template.replace(f"{{{name}}}", english.text(chosen[name]))
        return template

    if isinstance(code.value, str):
        return put_in(code.value)
    return put_in(code.value[0]), put_in(code.value[1])
