"""Changing the Wi-Fi: from a connected phone, or from anybody on the set-up hotspot."""

import hashlib
from collections.abc import Sequence

from flask import Blueprint, abort, g, jsonify, render_template, request
from flask.typing import ResponseReturnValue

from analysis.errors import BadInput
from analysis.messages import phrase
from device.system import network
from device.system.wifi import profiles
from device.system.wifi.manager import NetworkManager, Profile
from device.system.wifi.profiles import BadPassword, Network
from webui.context import device, go_to, installed, set_up_the_language
from webui.forms import Form
from webui.taps import Facts, about

pages = Blueprint("wifi", __name__)


@pages.before_request
def _note_state() -> None:
    """First, so that a change while the page is being made still makes it reload."""
    g.wifi_state = _state()


def _state() -> str:
    wifi = installed().wifi
    now = wifi.trying, wifi.last_outcome, wifi.link.wifi and wifi.link.wifi.name, wifi.link.cable
    return hashlib.sha256(repr(now).encode()).hexdigest()[:12]


@pages.context_processor
def _names() -> dict[str, object]:
    if (upkeep := device().upkeep) is None:  # The page is then the error's.
        return {}
    return {
        "names": profiles,
        "by_name": network.base_url(network.local_name(), upkeep.port),
        "on_kept": network.base_url(profiles.KEPT_ADDRESS, upkeep.port),
        "state": g.get("wifi_state"),
        "outcome": upkeep.wifi.outcome,
    }


@pages.get("/wifi")
def show() -> ResponseReturnValue:
    if installed().wifi.trying:
        return go_to("wifi.trying")
    with NetworkManager() as manager:
        link, saved = manager.link(), {one.ssid: one for one in manager.profiles()}
    addresses = [network.base_url(one, installed().port) for one in network.home_addresses()]
    last = installed().wifi.last_outcome
    return render_template(
        "wifi.html", link=link, saved=saved.values(), addresses=addresses, last=last
    )


@pages.route("/wifi/join", methods=["GET", "POST"])
@about()
def join() -> ResponseReturnValue:
    if installed().wifi.trying:
        return go_to("wifi.trying")
    form, password, seen = _without_password(), request.form.get("password", ""), _networks()
    if request.method == "POST":
        try:
            settings = profiles.joining(_chosen(form, password, seen), password)
            if "later" in form.values and g.phone:
                with NetworkManager() as manager:
                    manager.add(settings)
                return go_to(
                    "wifi.show",
                    phrase(
                        "Saved, but not tried. Stepwell will join it when it has no other network."
                    ),
                )
            set_up_the_language()
            installed().wifi.switch_to(settings)
            return go_to("wifi.trying")
        except BadInput as error:
            form.errors["password" if isinstance(error, BadPassword) else "name"] = str(error)
    elif (last := installed().wifi.outcome) and last.problem:
        listed = [one.ssid.hex() for one in seen if one.name == last.name]
        form.values |= {"ssid": listed[0]} if listed else {"name": last.name}
    # A kept hotspot would outrank whatever is saved for later.
    may_save = g.phone and not installed().wifi.link.is_kept_hotspot
    return form.page("wifi_join.html", seen=seen, may_save=may_save)


@pages.route("/wifi/hotspot", methods=["GET", "POST"])
@about()
def hotspot() -> ResponseReturnValue:
    form = _without_password()
    if request.method == "POST":
        try:
            settings = profiles.kept_hotspot(request.form.get("password", ""))
            set_up_the_language()
            installed().wifi.switch_to(settings)
            return go_to("wifi.trying")
        except BadInput as error:
            form.errors["password"] = str(error)
    return form.page("wifi_hotspot.html")


@pages.get("/wifi/trying")
def trying() -> ResponseReturnValue:
    if name := installed().wifi.trying:
        return render_template("wifi_trying.html", name=name)
    return go_to("wifi.show" if g.phone else "wifi.join")


@pages.get("/api/wifi")
def progress() -> ResponseReturnValue:
    return jsonify(state=g.wifi_state)


@pages.post("/wifi/cancel")
@about(page="wifi.join")
def cancel() -> ResponseReturnValue:
    installed().wifi.close_set_up()
    return render_template("wifi_closed.html")


def _doomed() -> tuple[list[Profile], bool]:
    """The profiles of the network to forget, and whether it is in use."""
    with NetworkManager() as manager:
        doomed = [one for one in manager.profiles() if one.ssid.hex() == request.args.get("ssid")]
        in_use = manager.link().wifi in doomed
    return doomed or abort(404), in_use


def _which_network() -> Facts:
    return {"in_use": _doomed()[1]}


@pages.route("/wifi/forget", methods=["GET", "POST"])
@about(_which_network)
def forget() -> ResponseReturnValue:
    doomed, in_use = _doomed()
    if request.method != "POST":
        return render_template("wifi_forget.html", profile=doomed[0], in_use=in_use)
    installed().wifi.forget(doomed)
    if in_use:
        return render_template("wifi_closed.html")
    return go_to("wifi.show", phrase("That network is forgotten."))


@pages.post("/wifi/say-address")
@about(page="wifi.show")
def say_address() -> ResponseReturnValue:
    installed().say_address()
    return go_to("wifi.show", phrase("Listen to the device."))


def _without_password() -> Form:
    """So that no page can send it back."""
    return Form({name: value for name, value in request.form.items() if name != "password"})


def _networks() -> Sequence[Network]:
    if set_up := installed().wifi.set_up:
        return set_up.networks
    with NetworkManager() as manager:
        # A scan can throw the phone off a hotspot.
        if request.method == "POST" or manager.link().is_kept_hotspot:
            return manager.networks()
        return manager.scan()


def _chosen(form: Form, password: str, seen: Sequence[Network]) -> Network:
    typed, ssid = form.values.get("name", ""), form.values.get("ssid")
    if not ssid:
        return profiles.named(typed, bool(password), seen)
    chosen = next((one for one in seen if one.ssid.hex() == ssid), None)
    if chosen is None:
        raise BadInput(
            phrase("That network has gone from the list. Choose again, or type its name.")
        )
    if typed.strip() and profiles.named(typed, bool(password), seen) != chosen:
        raise BadInput(
            phrase("You chose one network and typed another. Clear the name, or choose “Another”.")
        )
    return chosen
