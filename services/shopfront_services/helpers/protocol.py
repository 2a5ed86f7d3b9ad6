"""What the server and a helper say to each other over their socket pair.

The server sends a Call and the request's bytes. The helper sends any number of Reservations, each of which is answered
with an empty frame, and then an Ending and the response's bytes. Each frame starts with its length.
"""

import struct
from typing import NamedTuple

from shopfront.errors import ShopfrontError
from shopfront_services.caller import Grant
from shopfront_services.methods import Codec

FRAME_LENGTH = struct.Struct("!Q")


class Call(NamedTuple):
    method: str
    grant: Grant
    codec: Codec


class Reservation(NamedTuple):
    """The helper is about to read so many more bytes of input, and waits for room."""

    size: int


class Ending(NamedTuple):
    error: ShopfrontError | None
    growth: int  # the most bytes of memory that the helper has ever added to what it began with
