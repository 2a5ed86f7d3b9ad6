"""API keys and tenants' quotas, in a file that holds only the keys' hashes."""

import hashlib
import re
import secrets
from pathlib import Path

import structlog

from shopfront.errors import AuthenticationError, Faults, InvalidInputError, NotFoundError, invalid, quoted
from shopfront.formats.messages import read_message
from shopfront.formats.text import faults_in
from shopfront.v1.store_pb2 import Keys, Tenant

DEFAULT_UNFINISHED_RUNS = 1_000
DEFAULT_STORED = 100_000
DEFAULT_STORED_MIB = 2_048
_ID_DIGITS = 12

_log = structlog.get_logger(__name__)


def _digest(key: str) -> str:
    """Keys are 256 random bits, so a slow or salted hash would add nothing."""
    return hashlib.sha256(key.encode()).hexdigest()


def key_id(digest: str) -> str:
    """The public id of a key: the first digits of its hash."""
    return digest[:_ID_DIGITS]


def _check_name(name: str, place: str) -> None:
    # It becomes part of Redis keys.
    if not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,62}", name):
        raise invalid(place, f"{quoted(name)} must be 1 to 63 lower-case letters, digits and hyphens.")


def read_keys(path: Path) -> Keys:
    """The validated content of a keys file."""
    keys = read_message(path, Keys)
    faults = Faults()
    with faults_in(path):
        digests = [digest for tenant in keys.tenants for digest in tenant.key_hashes]
        for index, tenant in enumerate(keys.tenants):
            _check_name(tenant.name, f"tenants[{index}].name")
        if len(set(digests)) < len(digests) or not all(re.fullmatch("[0-9a-f]{64}", digest) for digest in digests):
            faults.add("tenants", "each key hash must be a SHA-256 in hex, and stand once.")
        faults.raise_any()
    return keys


def tenant_named(keys: Keys, name: str) -> Tenant:
    """The tenant's entry, which is added with the default quota if it is new."""
    _check_name(name, "TENANT")
    known = next((tenant for tenant in keys.tenants if tenant.name == name), None)
    return known or keys.tenants.add(
        name=name,
        max_unfinished_runs=DEFAULT_UNFINISHED_RUNS,
        max_stored=DEFAULT_STORED,
        max_stored_mib=DEFAULT_STORED_MIB,
    )


def add_key(tenant: Tenant) -> str:
    """Make a key, and add its hash to the tenant. Returns the key itself."""
    key = f"sf_{secrets.token_urlsafe(32)}"
    tenant.key_hashes.append(_digest(key))
    return key


def revoke_key(keys: Keys, identifier: str) -> None:
    """Remove the key with that id. Raises NotFoundError."""
    for tenant in keys.tenants:
        for digest in tenant.key_hashes:
            if key_id(digest) == identifier:
                return tenant.key_hashes.remove(digest)
    raise NotFoundError(f"no key has the id {quoted(identifier)}.")


class Keyring:
    """Follows its file, so that keys come and go without a restart."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._keys = read_keys(path)
        self._tenants = self._by_digest()
        self._fault = ""

    def _by_digest(self) -> dict[str, Tenant]:
        return {digest: tenant for tenant in self._keys.tenants for digest in tenant.key_hashes}

    def refresh(self) -> None:
        """Read the file again. If it is unusable, the keys stay as they were."""
        try:
            keys = read_keys(self._path)
        except InvalidInputError as error:
            if str(error) != self._fault:
                _log.error("the keys file is unusable; the keys that were read last stay in force", cause=str(error))
            self._fault = str(error)
            return
        self._fault = ""
        if keys != self._keys:
            self._keys = keys
            self._tenants = self._by_digest()
            _log.info("keys changed", keys=len(self._tenants))

    def _find(self, authorization: str) -> Tenant | None:
        scheme, _, key = authorization.partition(" ")
        return self._tenants.get(_digest(key.strip())) if scheme.lower() == "bearer" else None

    def knows(self, authorization: str) -> bool:
        return self._find(authorization) is not None

    def tenant(self, authorization: str) -> Tenant:
        """The tenant whose key is in an authorization header. Raises AuthenticationError."""
        if (tenant := self._find(authorization)) is None:
            raise AuthenticationError(
                "this server needs an API key that it knows, as the header or metadata `authorization: Bearer KEY`."
            )
        return tenant
