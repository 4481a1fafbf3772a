"""What every route uses: the device, redirects, and finding the thing that a URL names."""

import dataclasses
from collections.abc import Callable
from typing import Any

from flask import abort, current_app, flash, redirect, url_for
from flask.typing import ResponseReturnValue

from analysis.catalogue import TESTS
from analysis.mobility_test import MobilityTest
from device.appliance import Appliance
from device.config import Config
from device.store import Store
from device.store.entries import Entry
from device.store.people import Person
from device.system.doctor import Check
from device.upkeep import Upkeep
from device.uploads import Uploads

BUSY = "A test is under way. Try again when it has finished."
GUEST_ID = 0  # In URLs and forms.
_LARGEST_ID = 2**62


@dataclasses.dataclass(frozen=True)
class Device:
    appliance: Appliance
    uploads: Uploads
    config: Config
    check_button: Callable[[], Check]
    upkeep: Upkeep | None = None  # Only an installed device looks after its machine.


def device() -> Device:
    return current_app.extensions["stepwell"]


def store() -> Store:
    return device().appliance.store


def installed() -> Upkeep:
    return device().upkeep or abort(409)


def go_to(endpoint: str, message: str | None = None, **values: Any) -> ResponseReturnValue:
    """Redirect to a page, which shows `message` once."""
    if message:
        flash(message)
    return redirect(url_for(endpoint, **values))


def find_test(key: str | None) -> MobilityTest[Any]:
    return TESTS.get(key or "") or abort(404)


def find_entry(result_id: int) -> Entry:
    return store().results.get(min(result_id, _LARGEST_ID)) or abort(404)


def find_person(person_id: int | None) -> Person:
    return store().people.get(person_id) or abort(404)


def find_unreviewed(person: Person | None) -> list[Entry]:
    """The tests that a review would bring to this person's mark."""
    return store().results.at_other_marks(person.id, person.mark_thighs) if person else []


def find_person_or_guest(person_id: int | None) -> Person | None:
    return None if person_id == GUEST_ID else find_person(person_id)
