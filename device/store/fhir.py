"""Stored results and dated notes as a FHIR R4 Bundle.

Only a full test has a value, so that no record system takes a stopped one for a low score. A test
has a LOINC code only where one is published, and everything else has a code of Stepwell's own.
"""

import json
import uuid
from collections.abc import Sequence
from typing import Any

from device.store import Store
from device.store.entries import EFFORTS, STOP_REASONS, Entry
from device.store.events import Event
from device.store.people import Person
from device.system import clock

_Json = dict[str, Any]

_NAMESPACE = uuid.UUID("7c1f5a52-63b4-4f0e-9d27-58e0a4c3b916")
CODE_SYSTEM = _NAMESPACE.urn
_HL7 = "http://terminology.hl7.org/CodeSystem/"
_SENSORS = {"gyroscope": "a phone's gyroscope on the thigh", "landmarks": "video landmarks"}


def as_fhir(store: Store, entries: Sequence[Entry], events: Sequence[Event] = ()) -> str:
    owners = {one.person_id for one in entries} | {one.person_id for one in events}
    people = {person.id: person for person in store.people.all() if person.id in owners}
    originals = {entry.id: entry for entry in entries}
    versions = sorted({entry.software_version for entry in entries if not entry.at_clinic})
    resources = [
        *map(_patient, people.values()),
        *map(_device, versions),
        *(
            _observation(
                entry,
                people.get(entry.person_id),
                originals.get(entry.original_id or 0),
                store.results.warnings(entry),
            )
            for entry in entries
        ),
        *(_event(event, people[event.person_id]) for event in events),
    ]
    # HL7's label for test data, so that a demo's results are never taken for a patient's.
    label = {"security": [{"system": f"{_HL7}v3-ActReason", "code": "HTEST"}]}
    meta = {"meta": label} if store.is_demo else {}
    bundle = {
        "resourceType": "Bundle",
        **meta,
        "type": "collection",
        "timestamp": clock.now().isoformat(),
        "entry": [
            {"fullUrl": f"urn:uuid:{one['id']}", "resource": one | meta} for one in resources
        ],
    }
    return json.dumps(_without_blanks(bundle), indent=1) + "\n"


def _patient(person: Person) -> _Json:
    return {
        "resourceType": "Patient",
        **_identity(person.uuid),
        "name": [{"text": person.name}],
        "gender": person.sex,
        "birthDate": person.birth_year and str(person.birth_year),
    }


def _device(version: str) -> _Json:
    return {
        "resourceType": "Device",
        **_identity(_device_uuid(version)),
        "deviceName": [{"name": "Stepwell", "type": "user-friendly-name"}],
        "version": [{"value": version}],
    }


def _observation(
    entry: Entry, person: Person | None, original: Entry | None, warnings: list[str]
) -> _Json:
    test, subject = entry.kind, _subject(person)
    name = test.clinical_name or test.title
    code = _code(test.key, name)
    if entry.variant:  # No record system may chart it with the standard test.
        code = _code(f"{test.key}-variant", f"{name}, {entry.variant().lower()}")
    if loinc := test.variant_loinc if entry.variant else test.loinc:
        code["coding"].insert(0, {"system": "http://loinc.org", "code": loinc})
    remarks = [
        *(entry.note, entry.reason, entry.range_reason, *warnings),
        entry.excluded and "The household left this test out of the trend.",
        entry.date_doubtful and "The date may be wrong.",
    ]
    measured_here = {
        "performer": [subject],
        "device": _reference(_device_uuid(entry.software_version)),
        "effectiveDateTime": entry.taken_at.isoformat(),
    }
    return {
        "resourceType": "Observation",
        **_identity(entry.uuid),
        "status": "final" if entry.status == "complete" else "cancelled",
        "category": [_concept("observation-category", "exam")],
        "code": code,
        "subject": subject,
        "effectiveDateTime": entry.taken_at.date().isoformat(),
        **({} if entry.at_clinic else measured_here),
        **_value(entry),
        "method": {"text": _method(entry)},
        "note": [{"text": words} for words in remarks if words],
        "derivedFrom": [original and _reference(original.uuid)],
        "component": _components(entry),
    }


def _value(entry: Entry) -> _Json:
    if entry.status != "complete":
        absent = "error" if entry.status == "unscorable" else "not-performed"
        return {"dataAbsentReason": _concept("data-absent-reason", absent)}
    if entry.reading.is_wide(entry.kind):
        low, high = (_quantity(entry, end) for end in entry.reading.ends)
        return {"valueRange": {"low": low, "high": high}}
    return {"valueQuantity": _quantity(entry, entry.score)}


def _components(entry: Entry) -> list[_Json]:
    partial, ranged = entry.status == "partial", entry.score_low != entry.score_high
    scores = {
        ("before-stopping", "Score before the test ended early"): entry.score if partial else None,
        ("best-estimate", "Best estimate"): entry.score if ranged and not partial else None,
        ("lowest", "Lowest that the score could be"): entry.score_low if ranged else None,
        ("highest", "Highest that the score could be"): entry.score_high if ranged else None,
        ("own-count", "The household's own count"): entry.tester_count,
        ("review", "Score by a later method"): entry.review and entry.review.score,
    }
    answers = {
        ("effort", "How hard it felt"): EFFORTS.get(entry.effort or 0),
        ("stopped-for", "Why it was stopped"): STOP_REASONS.get(entry.stopped_for or ""),
        ("conditions", "How it was done"): ", ".join(entry.conditions.words()),
    }
    return [
        {"code": _code(*name), "valueQuantity": _quantity(entry, score)}
        for name, score in scores.items()
        if isinstance(score, int | float)
    ] + [{"code": _code(*name), "valueString": words} for name, words in answers.items() if words]


def _method(entry: Entry) -> str:
    if entry.at_clinic:
        return "Measured at a clinic, and typed in by the household."
    mark = f" Knee mark {entry.mark_thighs:.2f} thigh lengths." if entry.mark_thighs else ""
    sensor = _SENSORS.get(entry.source, "a camera")
    return f"At home without a tester, from {sensor}, by scoring method {entry.method}.{mark}"


def _event(event: Event, person: Person) -> _Json:
    return {
        "resourceType": "Observation",
        **_identity(event.uuid),
        "status": "final",
        "code": _code(f"note-{event.kind}", f"Reported by the household: {event.title.lower()}"),
        "subject": _subject(person),
        "effectiveDateTime": event.day.isoformat(),
        "valueString": event.note or event.title,
    }


def _quantity(entry: Entry, score: float | None) -> _Json:
    assert score is not None
    test = entry.kind
    value = round(score, test.decimals or None)
    return {
        "value": value,
        "unit": test.unit,
        "system": "http://unitsofmeasure.org",
        "code": test.ucum,
    }


def _code(code: str, text: str) -> _Json:
    return {"coding": [{"system": CODE_SYSTEM, "code": code}], "text": text}


def _concept(system: str, code: str) -> _Json:
    return {"coding": [{"system": _HL7 + system, "code": code}]}


def _subject(person: Person | None) -> _Json:
    return _reference(person.uuid) if person else {"display": "A guest"}


def _reference(resource_id: str) -> _Json:
    return {"reference": f"urn:uuid:{resource_id}"}


def _identity(own: str) -> _Json:
    """A receiver ignores the `id`, and tells what it already has by the `identifier`."""
    return {"id": own, "identifier": [{"system": "urn:ietf:rfc:3986", "value": f"urn:uuid:{own}"}]}


def _device_uuid(version: str) -> str:
    return str(uuid.uuid5(_NAMESPACE, json.dumps(["device", version])))


def _without_blanks(value: Any) -> Any:
    """FHIR allows no null, and no empty text, list or object."""
    if isinstance(value, dict):
        pairs = ((key, _without_blanks(item)) for key, item in value.items())
        return {key: item for key, item in pairs if item not in (None, "", [], {})}
    if isinstance(value, list):
        return [item for item in map(_without_blanks, value) if item not in (None, "", [], {})]
    return value
