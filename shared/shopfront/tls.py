"""The certificates and keys of a TLS connection."""

from dataclasses import dataclass

from shopfront.errors import invalid
from shopfront.formats.text import FilePath, faults_in, read_bytes


@dataclass(frozen=True)
class Tls:
    """PEM files. Without `ca_file` the usual public authorities are trusted. The other two are for mutual TLS."""

    ca_file: FilePath | None = None
    cert_file: FilePath | None = None
    key_file: FilePath | None = None

    def __post_init__(self) -> None:
        if bool(self.cert_file) != bool(self.key_file):
            raise invalid("tls", "a certificate and its key go together.")


def read_pem(path: FilePath) -> bytes:
    """The content of a PEM file. Raises InvalidInputError if it is unreadable or of another kind."""
    with faults_in(path):
        content = read_bytes(path)
        if b"-----BEGIN" not in content:
            raise invalid("", "this is not a PEM file.")
        return content
