"""What each kind of message says. None holds more of a name than the first, or anybody's note."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from analysis.messages import Words, join
from analysis.messages.family import Send, Subject
from analysis.messages.translation import translate
from device.history import words
from device.history.news import News, news_of
from device.history.plans import COUNTED_WEEKS
from device.history.standing import Standing, Summary
from device.store.entries import Entry
from device.store.people import Person
from device.store.recipients import Kind, Recipient
from device.system import clock

WEEK = timedelta(days=7)
_TITLES = {"mr", "mrs", "ms", "miss", "dr", "prof", "herr", "frau", "sr", "sra", "dona", "doña"}


class Draft(NamedTuple):
    kind: Kind
    title: Words
    paragraphs: list[Words]

    def worded(self, language: str) -> tuple[str, str]:
        """The title and the body."""
        body = "\n\n".join(translate(words, language) for words in self.paragraphs)
        return translate(self.title, language), body


def first_name(person: Person) -> str:
    """A guess, also for "Mrs Ann Lee" and "Lee, Ann", which whoever sets messages up can mend."""
    names = person.name.split()
    names = names[1:] if names[1:] and names[0].endswith(",") else names
    return next((one for one in names if one.rstrip(".").casefold() not in _TITLES), person.name)


def no_answer(name: str, notice: Words, is_doubtful: bool) -> Draft:
    doubt = Send.CLOCK_IN_DOUBT if is_doubtful else None
    title = Subject.NO_ANSWER(name=name)
    return _draft(Kind.AT_ONCE, title, join(notice, doubt), Send.CHECK_NOW)


def answered(name: str, at: datetime, is_doubtful: bool) -> Draft:
    doubt = Send.CLOCK_IN_DOUBT if is_doubtful else None
    body = join(Send.ANSWERED(name=name, at=at), doubt)
    return _draft(Kind.AT_ONCE, Subject.ANSWERED(name=name), body)


def warnings(name: str, news: Sequence[News]) -> Draft:
    title = Subject.WARNING(name=name, count=len(news))
    return _draft(Kind.SAME_DAY, title, *(one.words for one in news))


def weekly(name: str, summary: Summary) -> Draft:
    warned = [one.words for one in news_of(summary) if one.is_about_health]
    tests = [line for standing in summary.standings for line in _of_the_week(standing)]
    return _draft(
        Kind.WEEKLY,
        Subject.WEEK(name=name),
        *(warned or [Send.NO_WARNING]),
        *(tests or [Send.NO_TEST]),
        summary.tally and Send.PLAN(tally=summary.tally, weeks=COUNTED_WEEKS),
        Send.EACH_WEEK,
    )


def welcome(recipient: Recipient) -> Draft:
    name, kinds = recipient.first_name, (Send[kind.name] for kind in recipient.kinds)
    title = Subject.WELCOME(name=name)
    return _draft(Kind.TEST, title, Send.WELCOME(name=name), *kinds, Send.NO_FALL_ALARM)


def test() -> Draft:
    return _draft(Kind.TEST, Subject.TEST, Send.TEST)


def _of_the_week(standing: Standing) -> Iterator[Words]:
    """The direction is left to a warning that gives it."""
    since = clock.now().date() - WEEK
    lately = [one for one in standing.leading if one.placed_at.date() >= since and not one.excluded]
    if lately:
        trend = standing.trend if not standing.news and lately[-1].in_trend else None
        said = join(*map(_outcome, lately), words.direction(trend) if trend else None)
        yield Send.OF_A_TEST(test=standing.test.title, words=said)


def _outcome(entry: Entry) -> Words:
    day, score = words.day(entry.taken_at), entry.reading.amount(entry.kind)
    if entry.status == "complete":
        return Send.SCORE(score=score, day=day)
    is_unfinished = entry.was_stopped or entry.status == "partial"
    return (Send.NOT_FINISHED if is_unfinished else Send.NOT_MEASURED)(day=day)


def _draft(kind: Kind, title: Words, *paragraphs: Words | None) -> Draft:
    return Draft(kind, title, list(filter(None, paragraphs)))
