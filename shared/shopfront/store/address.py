"""Redis URLs, as redis-py and as Celery need them. Messages never repeat a URL, since it may hold a password."""

import ssl
from typing import Any, NamedTuple
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from shopfront.errors import invalid

_FORMS = "redis://HOST:PORT/DB, rediss://… for TLS, redis+sentinel://HOST:PORT,HOST:PORT/MASTER/DB or unix:///PATH"
_REDIS_PORT = 6379
_SENTINEL_PORT = 26379
_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")


class Address(NamedTuple):
    """The parts of a Redis URL."""

    hosts: list[tuple[str, int]]  # the server, or the sentinels
    socket: str
    master: str  # what the sentinels call the server
    db: int
    login: dict[str, str]
    sentinel_login: dict[str, str]
    tls: dict[str, Any]

    @classmethod
    def parse(cls, url: str) -> "Address":
        """Raises InvalidInputError for a URL that has none of the known forms."""
        try:
            parts = urlsplit(url)
            transport, _, through = parts.scheme.partition("+")
            query = dict(parse_qsl(parts.query))
            path = [unquote(word) for word in parts.path.split("/") if word]
            default_port = _SENTINEL_PORT if through else _REDIS_PORT
            places = [urlsplit(f"//{place}") for place in parts.netloc.rpartition("@")[2].split(",") if place]
            hosts = [(place.hostname or "", place.port or default_port) for place in places]
            master = path.pop(0) if through else ""
            db = int(query.pop("db", 0) if transport == "unix" or not path else path[0])
        except (ValueError, IndexError):
            raise invalid("--redis-url", f"expected {_FORMS}.") from None
        if (
            transport not in ("redis", "rediss", "unix")
            or through not in ("", "sentinel")
            or bool(hosts) == (transport == "unix")
        ):
            raise invalid("--redis-url", f"expected {_FORMS}.")
        login = {name: unquote(value) for name in ("username", "password") if (value := getattr(parts, name))}
        sentinel_login = {"password": query.pop("sentinel_password")} if "sentinel_password" in query else {}
        tls: dict[str, Any] = {}
        if transport == "rediss":
            tls = {
                "ssl_cert_reqs": ssl.CERT_REQUIRED,
                **{name: query.pop(name) for name in _TLS_FILES if name in query},
            }
        if query:
            raise invalid(
                "--redis-url", f"it may set only db, sentinel_password and, with TLS, {', '.join(_TLS_FILES)}."
            )
        return cls(hosts, unquote(parts.path) if transport == "unix" else "", master, db, login, sentinel_login, tls)

    def sentinel_options(self) -> dict[str, Any]:
        """redis-py's keywords for the connections to the sentinels themselves."""
        return {**self.sentinel_login, **self.tls, "ssl": bool(self.tls)}

    def broker_url(self) -> str:
        """The same address as Celery writes it."""
        user, password = (quote(self.login.get(name, ""), safe="") for name in ("username", "password"))
        login = f"{user}:{password}@" if self.login else ""
        if self.socket:
            return f"redis+socket://{login}{self.socket}?virtual_host={self.db}"
        scheme = "sentinel" if self.master else "redis"
        hosts = [(f"[{host}]" if ":" in host else host, port) for host, port in self.hosts]
        return ";".join(f"{scheme}://{login}{host}:{port}/{self.db}" for host, port in hosts)
