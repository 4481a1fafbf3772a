"""Finding whom a command's `--person` means."""

from analysis.errors import BadInput
from device.store import Store
from device.store.people import Person, name_key


def find_person(store: Store, typed: str) -> Person:
    people = store.people.all()
    found = [one for one in people if name_key(one.name) == name_key(typed)]
    found += [one for one in people if str(one.id) == name_key(typed)]
    if not found:
        known = ", ".join(f"{one.name} ({one.id})" for one in people) or "nobody"
        raise BadInput(f"Nobody is called '{typed}'. {store.folder} knows {known}.")
    return found[0]
