"""Messages to somebody outside the house: who is told, adding somebody, and ending it."""

import dataclasses
import re

from flask import Blueprint, Response, abort, jsonify, render_template, request
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from analysis.messages import phrase
from device.messaging import addresses, drafts
from device.messaging.consent import Proposal
from device.messaging.handover import NotSent, look_up
from device.messaging.posting import post
from device.store.outbox import KEPT_FOR
from device.store.recipients import CHOICES, Kind, Recipient
from webui.context import SAVED, device, find_person, go_to, search, store, which_person
from webui.forms import Form
from webui.language import page_language
from webui.taps import Facts, about

pages = Blueprint("messages", __name__)

_WAYS = ("mail", "ntfy", "other")
_SECRET = ("password", "address")
_IN_USE = phrase("The device is in use. Try again in a minute or two.")


@pages.get("/messages")
def show() -> str:
    return render_template(
        "messages.html",
        state=_state(),
        people=(people := store().people.at_home()),
        found=search(people),
        outbox=store().outbox,
        kept_days=KEPT_FOR.days,
    )


@pages.get("/api/messages")
def progress() -> Response:
    return jsonify(state=_state())


def _state() -> str:
    """It changes when a page of these would."""
    sent = [x for one in store().recipients.all() for x in store().outbox.of(one)]
    asking = _proposal() is not None and device().appliance.is_asking_for_consent
    waiting = [(one.id, one.problem) for one in sent if not one.sent_at]
    return f"{asking} {_is_mute()} {waiting} {len(sent)}"


def _is_mute() -> bool:
    speech = device().appliance.voice.speech
    return speech is None or bool(speech.problem)


@pages.route("/people/<int:person_id>/messages/<way>", methods=["GET", "POST"])
@about(lambda person_id, way: which_person(person_id))
def add(person_id: int, way: str) -> ResponseReturnValue:
    person = find_person(person_id)
    if way not in _WAYS:
        abort(404)
    offered = {
        "first_name": drafts.first_name(person),
        "topic": addresses.new_topic(),
        "language": page_language(),
    }
    form = Form(offered | dict.fromkeys(CHOICES, "yes"))
    if request.method == "POST":
        form = Form({name: x for name, x in request.form.items() if name not in _SECRET})
        name, kinds = form.text("name", 40, phrase("Say who will be told.")), _read_kinds(form)
        first_name = form.text("first_name", 40) or drafts.first_name(person)
        address, field = _read_address(form, way)
        service = "" if form.errors else _check(form, address, field)
        if not form.errors:
            mailbox = form.text("mailbox", 254) if way == "mail" else None
            recipient = Recipient(
                person.uuid,
                name,
                first_name,
                service,
                mailbox,
                kinds,
                language=form.language(page_language()),
            )
            return _ask(Proposal(store(), person, recipient, address))
    return form.page("messages_add.html", person=person, way=way)


def _check(form: Form, address: str, field: str) -> str:
    """Gives the service's name. A mistake that is found now costs no second consent."""
    try:
        service, server = look_up(address)
    except NotSent as error:
        form.errors[field] = str(error)
        return ""
    domain = form.text("account", 254).rpartition("@")[2]
    if domain and server.lower() == domain.lower() and not form.text("server", 254):
        form.errors["server"] = phrase(
            "The mail server of {domain} is not known. Its provider's help pages give it, under "
            "SMTP. Type it here, and the password again.",
            domain=domain,
        )
    return service


def _read_kinds(form: Form) -> tuple[Kind, ...]:
    if not (kinds := tuple(kind for kind in CHOICES if kind in form.values)):
        form.errors["kinds"] = phrase("Tick at least one kind of message.")
    return kinds


def _read_address(form: Form, way: str) -> tuple[str, str]:
    """With the field to which a refusal of it belongs."""

    def matching(name: str, pattern: re.Pattern[str], advice: str) -> str:
        if not pattern.fullmatch(typed := form.text(name, 254)):
            form.errors[name] = advice
        return typed

    if way == "other":
        address = request.form.get("address", "").strip()
        if not re.fullmatch(r"\w+://[^\r\n]{0,2000}", address):
            form.errors["address"] = phrase("Give one Apprise address, such as tgram://TOKEN/CHAT.")
        return address, "address"
    if way == "ntfy":
        advice = phrase("Use 12 to 64 letters, digits and dashes, which nobody could guess.")
        return addresses.for_ntfy(matching("topic", addresses.TOPIC, advice)), "topic"
    mailbox = matching("mailbox", addresses.MAILBOX, phrase("Give their whole e-mail address."))
    account = matching("account", addresses.MAILBOX, phrase("Give the whole address that sends."))
    server, password = form.text("server", 254), request.form.get("password", "").strip()
    if server:
        matching(
            "server", addresses.SERVER, phrase("Give a name such as smtp.example.org, or name:465.")
        )
    elif not password:
        form.errors["password"] = phrase("Give that account's password. It is never shown again.")
    return addresses.for_mail(mailbox, account, password, server), "account"


def _ask(proposal: Proposal) -> ResponseReturnValue:
    """The page that follows can ask again, so a device that is in use costs no typing."""
    appliance = device().appliance
    if proposal.person not in appliance.store.people.at_home():
        raise BadInput(phrase("They are archived, or the device is lent to somebody else."))
    if appliance.is_asking_for_consent and appliance.status_of(store().only) is None:
        raise BadInput(_IN_USE)
    return go_to(".consent", None if appliance.ask_for_consent(proposal) else _IN_USE)


def _proposal() -> Proposal | None:
    proposal = device().appliance.proposal
    return proposal if proposal and store().shows(proposal.person.id) else None


def _which_proposal() -> Facts:
    proposal = _proposal()
    return {"asked": proposal and (proposal.recipient.uuid, proposal.recipient.kinds)}


@pages.route("/messages/consent", methods=["GET", "POST"])
@about(_which_proposal)
def consent() -> ResponseReturnValue:
    """A phone can ask again, or withdraw the question. It cannot answer."""
    state, appliance = _state(), device().appliance
    is_asking, proposal = appliance.is_asking_for_consent, _proposal()
    if proposal is None or proposal.is_agreed:
        return go_to(
            ".show", phrase("Agreed. A first message is on its way.") if proposal else None
        )
    if request.method != "POST":
        return render_template(
            "messages_consent.html",
            proposal=proposal,
            is_asking=is_asking,
            is_mute=_is_mute(),
            state=state,
        )
    match request.form.get("do"):
        case "ask":
            return _ask(proposal)
        case "withdraw":
            appliance.withdraw_the_proposal()
        case "press" if store().is_demo and is_asking:  # The demo's button is on the screen.
            appliance.press()
    return go_to(".consent")


def _find(recipient_id: int) -> Recipient:
    return next((x for x in store().recipients.all() if x.id == recipient_id), None) or abort(404)


def _which(recipient_id: int) -> Facts:
    return {"recipient": _find(recipient_id).uuid}


def _chosen(recipient_id: int) -> Facts:
    recipient = _find(recipient_id)
    kinds = dict.fromkeys(map(str, recipient.kinds), "yes")
    return {**_which(recipient_id), **kinds, "language": recipient.language}


@pages.route("/messages/<int:recipient_id>", methods=["GET", "POST"])
@about(_chosen)
def change(recipient_id: int) -> ResponseReturnValue:
    """Less needs nobody's consent, and more needs the person's."""
    recipient, form = _find(recipient_id), Form(_chosen(recipient_id))
    person = store().people.by_uuid(recipient.person) or abort(404)
    if request.method == "POST" and (kinds := _read_kinds(form := Form(request.form))):
        store().recipients.set_language(recipient, form.language(recipient.language))
        if not set(kinds) <= set(recipient.kinds):
            more = dataclasses.replace(recipient, kinds=kinds)
            return _ask(Proposal(store(), person, more, None))
        store().recipients.choose(recipient, kinds)
        return go_to(".show", SAVED)
    return form.page("messages_change.html", recipient=recipient, about=person)


@pages.post("/messages/<int:recipient_id>/test")
@about(_which, page="messages.show")
def test(recipient_id: int) -> ResponseReturnValue:
    post(store(), _find(recipient_id), drafts.test())
    return go_to(".show", _anchor=f"to-{recipient_id}")


@pages.route("/messages/<int:recipient_id>/end", methods=["GET", "POST"])
@about(_which)
def end(recipient_id: int) -> ResponseReturnValue:
    recipient = _find(recipient_id)
    if request.method != "POST":
        return render_template("messages_end.html", recipient=recipient)
    store().recipients.remove(recipient)
    device().appliance.note_the_people()
    return go_to(".show", phrase("Those messages have ended, and the address is forgotten."))
