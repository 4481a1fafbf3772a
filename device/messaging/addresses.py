"""Apprise's addresses for e-mail and ntfy, from what people know of them."""

import ipaddress
import re
import secrets
from urllib.parse import quote, urlencode

MAILBOX = re.compile(r"[\w.+'-]+@[a-z0-9-]+(\.[a-z0-9-]+)+", re.ASCII | re.IGNORECASE)
SERVER = re.compile(r"(?P<host>[a-z0-9][a-z0-9.-]*)(:(?P<port>[1-9]\d{0,4}))?", re.IGNORECASE)
TOPIC = re.compile(r"[\w-]{12,64}", re.ASCII)  # On ntfy.sh, whoever guesses it can read along.
_TLS_AT_ONCE = "465"  # Other ports begin in the clear, and change over.


def for_mail(mailbox: str, account: str, password: str, server: str) -> str:
    """With no `server`, Apprise knows the large providers', and guesses the account's domain.

    Only a relay in the house that needs no password is spoken to in the clear.
    """
    options = {"from": f"Stepwell <{account}>", "to": mailbox, "user": account, "format": "text"}
    scheme, place = "mailtos", account.rpartition("@")[2]
    if found := SERVER.fullmatch(server):
        place, options["smtp"] = server, found["host"]
        if found["port"] == _TLS_AT_ONCE:
            options["mode"] = "ssl"
        if not password and _is_in_the_house(found["host"]):
            scheme = "mailto"
    if password:
        options["pass"] = password
    return f"{scheme}://{place}?{urlencode(options, quote_via=quote)}"


def for_ntfy(topic: str) -> str:
    return f"ntfys://ntfy.sh/{topic}?mode=cloud"


def new_topic() -> str:
    """Short enough to type into another phone, and with no letters that look alike."""
    letters = "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(12))
    return "-".join(["stepwell", letters[:4], letters[4:8], letters[8:]])


def _is_in_the_house(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_private
    except ValueError:
        return host == "localhost"
