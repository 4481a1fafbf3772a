"""Finding whom a command's `--person` means."""

from analysis.errors import BadInput
from analysis.messages import join, phrase
from device.store import Store
from device.store.people import Person, name_key


def find_person(store: Store, typed: str) -> Person:
    people = store.people.all()
    found = [one for one in people if name_key(one.name) == name_key(typed)]
    found += [one for one in people if str(one.id) == name_key(typed)]
    if not found:
        known = [f"{one.name} ({one.id})" for one in people]
        others = (
            phrase("{folder} knows {known:,}.", folder=store.folder, known=known)
            if known
            else phrase("{folder} knows nobody.", folder=store.folder)
        )
        raise BadInput(join(phrase("Nobody is called '{name}'.", name=typed), others))
    return found[0]
