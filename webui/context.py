"""What every route uses: the device, redirects, and finding the thing that a URL names."""

import contextlib
import dataclasses
import secrets
from collections.abc import Callable, Iterable
from typing import Any

from flask import abort, current_app, flash, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from analysis.catalogue import TESTS
from analysis.errors import BadInput
from analysis.messages import phrase
from analysis.mobility_test import MobilityTest
from device.appliance import Appliance
from device.config import Config
from device.session.events import Start
from device.store import Store
from device.store.database import STORE_ERRORS
from device.store.entries import Details, Entry
from device.store.people import Person, is_found_by
from device.system.doctor import Check
from device.upkeep import Upkeep
from device.uploads import Upload, Uploads
from webui.language import page_language, worded

BUSY = phrase("A test is under way. Try again when it has finished.")
CALLING = phrase("The device is calling for help. Check on them, and clear the notice first.")
SAVED = phrase("Saved.")
GUEST_ID = 0  # In URLs and forms.
_LARGEST_ID = 2**62


@dataclasses.dataclass(frozen=True)
class Device:
    appliance: Appliance
    uploads: Uploads
    config: Config
    check_button: Callable[[], Check]
    upkeep: Upkeep | None = None  # Only an installed device looks after its machine.
    start_id: str = dataclasses.field(default_factory=secrets.token_hex)


def device() -> Device:
    return current_app.extensions["stepwell"]


def store() -> Store:
    """For a phone that sees one person, it holds nobody else."""
    return g.get("store") or device().appliance.store


def installed() -> Upkeep:
    return device().upkeep or abort(409)


def go_to(endpoint: str, message: str | None = None, **values: Any) -> ResponseReturnValue:
    """Redirect to a page, which shows `message` once."""
    if message:
        flash(worded(message))
    return redirect(url_for(endpoint, **values))


def set_up_the_language() -> None:
    """The phone that sets a new device up gives it its own."""
    with contextlib.suppress(*STORE_ERRORS):
        if not store().has_a_language:
            device().appliance.set_language(page_language())


def chosen_person() -> Person | None:
    """Read once for a request, so that the name on a page and its Start cannot differ."""
    if "chosen" not in g:
        g.chosen = store().people.current()
    return g.chosen


def require_quiet() -> None:
    if (appliance := device().appliance).busy or appliance.is_calling:
        raise BadInput(BUSY if appliance.busy else CALLING)


def start_test(test: MobilityTest[Any], person_id: int | None) -> ResponseReturnValue:
    if not store().shows(person_id):
        abort(404)
    if device().appliance.status_of(store().only) is None:
        raise BadInput(BUSY)
    if device().appliance.is_calling:
        raise BadInput(CALLING)
    device().appliance.send(Start(test, person_id))
    return go_to("tests.live")


def find_test(key: str | None) -> MobilityTest[Any]:
    return TESTS.get(key or "") or abort(404)


def find_entry(result_id: int) -> Entry:
    entry = store().results.get(min(result_id, _LARGEST_ID))
    if entry is None and result_id in store().damaged().get("results", []):
        abort(redirect(url_for("damage.show")))
    return entry or abort(404)


def find_details(entry: Entry) -> Details:
    return store().results.details(entry) or abort(404)


def which_result(entry: Entry) -> dict[str, object]:
    """The facts of any form about a result: which one it is, and whose."""
    return {"result": entry.uuid, "owner": entry.person_id}


def which_person(person_id: int) -> dict[str, object]:
    return {"who": find_person(person_id).uuid}


def since_restore(**_: object) -> dict[str, object]:
    """The fact of a form that lists people by their ids, which a restore can give to others."""
    return {"restore": store().restores.last_number}


def find_person(person_id: int | None) -> Person:
    return store().people.get(person_id) or abort(404)


def find_uploads(key: str) -> list[Upload]:
    return device().uploads.get(key, store().only) or abort(404)


def search(people: Iterable[Person]) -> list[Person]:
    """Those whom the page's search box finds."""
    return [one for one in people if is_found_by(one, request.args.get("q", ""))]


def find_unreviewed(person: Person | None) -> list[Entry]:
    """The tests that a review would bring to this person's mark."""
    return store().results.at_other_marks(person.id, person.mark_thighs) if person else []


def find_person_or_guest(person_id: int | None) -> Person | None:
    return None if person_id == GUEST_ID and store().shows(None) else find_person(person_id)
