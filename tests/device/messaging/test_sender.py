"""The sender as a process of its own, against real servers."""

import socket
import ssl
import subprocess
import sys
import tempfile
import threading

import apprise
import pytest
from aiosmtpd.smtp import AuthResult

from analysis.messages.family import Stuck
from device.messaging import addresses, handover
from device.messaging.handover import NotSent
from tests.servers import PASSWORD, Mail, web_server, without_a_process

HOSTILE = "Zoë\r\nBcc: spy@example.org\r\n\r\n<b>x</b> :smile: \\n {name}"


def problem(address):
    with pytest.raises(NotSent) as refusal:
        handover.send(address, "Title", "Body")
    return refusal.value.problem


@pytest.fixture
def secure(tmp_path):
    """The options of a mail server that wants STARTTLS and the password."""
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext"
    made = ["subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([*make.split(), *made], check=True, capture_output=True)
    (context := ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)).load_cert_chain(
        certificate, key
    )

    def check(server, session, envelope, mechanism, given):
        right = tuple(given) == (b"home@example.org", PASSWORD.encode())
        return AuthResult(success=right, handled=False)

    return {"tls_context": context, "require_starttls": True, "authenticator": check}


def with_password(mail, password=PASSWORD):
    return addresses.for_mail("kin@example.org", "home@example.org", password, mail.server)


def test_a_users_text_stays_text_in_a_mail():
    with Mail().up() as mail:
        handover.send(mail.address, HOSTILE, HOSTILE)
    (message,), (envelope,) = mail.got, mail.envelopes
    assert (envelope.rcpt_tos, message["Bcc"]) == (["kin@example.org"], None)
    assert message["Subject"] == " ".join(HOSTILE.split())
    assert message.get_content_type() == "text/plain"
    assert message.get_content().splitlines() == HOSTILE.splitlines()


def test_a_password_goes_only_to_a_server_that_proves_itself(secure, tmp_path, monkeypatch):
    with Mail().up() as plain:
        assert problem(with_password(plain)) is Stuck.NOT_SECURE
    with Mail().up(**secure) as mail:
        assert problem(with_password(mail)) is Stuck.NOT_SECURE
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "certificate.pem"))
        assert problem(with_password(mail, "another")) is Stuck.WRONG_PASSWORD
        handover.send(with_password(mail), "Title", "Body")
    assert (plain.got, mail.subjects) == ([], ["Title"])


def test_ntfy_gets_the_text_as_json_and_no_link_to_an_icon(monkeypatch):
    without_a_process(monkeypatch)
    with web_server() as (place, got):
        handover.send(f"ntfy://{place}/a-topic", "Zoë's week", HOSTILE)
    ((headers, sent),) = got
    assert sent == {"topic": "a-topic", "title": "Zoë's week", "message": HOSTILE}
    assert not {"X-Icon", "X-Markdown"} & set(headers)


def test_a_service_that_takes_html_gets_the_text_escaped(monkeypatch):
    without_a_process(monkeypatch)
    with web_server() as (place, got):
        handover.send(f"json://{place}?format=html", "Title", "<b>x</b>")
    assert got[0][1]["message"] == "&lt;b&gt;x&lt;/b&gt;"


def test_each_failure_is_named(monkeypatch):
    without_a_process(monkeypatch)
    closed = Mail()
    assert problem(closed.address) is problem(f"json://{closed.server}") is Stuck.UNREACHABLE
    assert problem("nothing://at/all") is Stuck.NOT_UNDERSTOOD
    with web_server(403) as (place, _):
        assert problem(f"ntfy://{place}/a-topic") is Stuck.REFUSED


def test_checking_an_address_sends_nothing(monkeypatch):
    without_a_process(monkeypatch)
    with web_server() as (place, got):
        assert (handover.look_up(f"ntfy://{place}/a-topic"), got) == (("ntfy", ""), [])


@pytest.mark.parametrize(
    ("account", "server", "reached"),
    [
        ("a@gmail.com", "", ("smtp.gmail.com", 587, "starttls")),
        ("a@yahoo.com", "", ("smtp.mail.yahoo.com", 465, "ssl")),
        ("a+b@gmx.de", "", ("mail.gmx.net", 587, "starttls")),
        ("a@fastmail.com", "", ("smtp.fastmail.com", 465, "ssl")),
        ("a@zoho.com", "", ("smtp.zoho.com", 587, "starttls")),
        ("a@example.org", "smtp.example.org", ("smtp.example.org", 587, "starttls")),
        ("a@example.org", "smtp.example.org:465", ("smtp.example.org", 465, "ssl")),
    ],
)
def test_apprise_reads_a_mail_address_as_it_was_meant(account, server, reached):
    address = addresses.for_mail("o'k@example.org", account, PASSWORD, server)
    read = apprise.Apprise.instantiate(address)
    assert (read.smtp_host, read.port, read.secure_mode) == reached
    assert (read.user, read.password, read.from_addr[1]) == (account, PASSWORD, account)
    assert read.targets == [(False, "o'k@example.org")]


def test_only_a_relay_in_the_house_is_spoken_to_in_the_clear():
    for server, scheme in (("192.168.1.5:25", "mailto:"), ("smtp.example.org:25", "mailtos:")):
        assert addresses.for_mail("a@b.org", "c@d.org", "", server).startswith(scheme)


def test_apprise_reads_a_new_topic_as_it_was_meant():
    read = apprise.Apprise.instantiate(addresses.for_ntfy(topic := addresses.new_topic()))
    assert (read.mode, read.topics) == ("cloud", [topic])
    assert addresses.TOPIC.fullmatch(topic)


def test_an_installed_device_hands_over_at_the_socket_and_has_no_other_way(monkeypatch):
    with tempfile.TemporaryDirectory() as folder, Mail().up() as mail:
        monkeypatch.setenv("STEPWELL_SENDER", path := f"{folder}/send")
        assert problem(mail.address) is Stuck.NO_SENDER
        with socket.create_server(path, family=socket.AF_UNIX) as listener:

            def as_systemd_would():
                with listener.accept()[0] as channel:
                    command = [sys.executable, "-I", "-m", "device.messaging.sender"]
                    subprocess.run(command, stdin=channel, stdout=channel, cwd="/")

            threading.Thread(target=as_systemd_would).start()
            handover.send(mail.address, "Title", "Body")
    assert mail.subjects == ["Title"]
