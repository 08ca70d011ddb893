"""Where the app is offered, and whose requests are its own."""

from __future__ import annotations

import ipaddress
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import unquote, urlsplit

from tailgap.base.errors import OptionError

HOST = "127.0.0.1"


def _name(host: str) -> str:
    """A Host header without its port."""
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _is_local(name: str) -> bool:
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"


@dataclass(frozen=True)
class Site:
    """Where the app listens, and the address at which a proxy offers it, if one does."""

    host: str = HOST
    url: str | None = None

    def __post_init__(self) -> None:
        if self.url is None:
            return
        try:
            parts = urlsplit(self.url)
            usual, port = {"http": 80, "https": 443}[parts.scheme], parts.port
            if not parts.hostname or parts.query or parts.fragment or parts.username:
                raise ValueError
        except (KeyError, ValueError):
            raise OptionError(
                f"--url is the address that visitors open, such as https://example.org/tailgap/, "
                f"not {self.url!r}."
            ) from None
        # As a browser writes it.
        place = parts.netloc.lower().removesuffix(f":{port}" if port == usual else "")
        object.__setattr__(self, "url", f"{parts.scheme}://{place}{parts.path.rstrip('/')}/")

    @property
    def shared(self) -> bool:
        return self.url is not None or not _is_local(self.host)

    @property
    def prefix(self) -> str:
        return unquote(urlsplit(self.url or "").path).rstrip("/")

    def admits(self, headers: Mapping[str, str]) -> bool:
        """False for another web site's request, or one by a name that merely points here."""
        host, public = headers.get("host", ""), urlsplit(self.url or "")
        name = _name(host)
        open_to_all = self.url is None and not _is_local(self.host)
        if not (open_to_all or _is_local(name) or name in (self.host, public.hostname)):
            return False
        # A page on another site can set neither header.
        places = filter(None, (host, headers.get("x-forwarded-host")))
        others = set(places) - {public.netloc}
        own = {f"{scheme}://{place}" for place in others for scheme in ("http", "https")}
        if self.url:
            own.add(f"{public.scheme}://{public.netloc}")
        return "origin" not in headers or headers["origin"] in own
