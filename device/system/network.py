"""This machine's own names and addresses, found without sending anything anywhere."""

import ipaddress
import socket

import psutil

_NOT_THE_HOUSE = ("docker", "br-", "veth", "tailscale", "tun", "wg", "zt")  # Containers and VPNs.


def own_names() -> set[str]:
    host = local_name().removesuffix(".local")
    # The endings that home routers give, none of which can be registered on the internet.
    endings = ("", ".local", ".lan", ".home.arpa", ".internal")
    return {"localhost"} | {name + ending for name in (host, "stepwell") for ending in endings}


def local_name() -> str:
    return f"{socket.gethostname().lower().partition('.')[0]}.local"


def home_addresses() -> list[str]:
    """The IPv4 addresses that a phone could reach, those of a usual home network first."""
    live = {name for name, port in psutil.net_if_stats().items() if port.isup}
    found = [
        address.address
        for name, addresses in psutil.net_if_addrs().items()
        for address in addresses
        if address.family == socket.AF_INET and name in live and not name.startswith(_NOT_THE_HOUSE)
    ]
    usable = [
        a for a in found if not (ip := ipaddress.ip_address(a)).is_loopback and not ip.is_link_local
    ]
    return sorted(usable, key=lambda address: not address.startswith("192.168."))


def base_url(host: str, port: int) -> str:
    """Where a service that listens on `host` is reached. An address works on every phone."""
    if host in ("0.0.0.0", "::", "*"):
        host = next(iter(home_addresses()), "127.0.0.1")
    return f"http://{f'[{host}]' if ':' in host else host}{'' if port == 80 else f':{port}'}"
