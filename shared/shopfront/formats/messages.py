"""Files that hold one message: results, plans and news."""

from google.protobuf.message import Message

from shopfront.errors import invalid
from shopfront.formats.json_reader import M, load_json, parse_message
from shopfront.formats.json_writer import to_json
from shopfront.formats.text import FilePath, decode, faults_in, read_bytes, write_bytes
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result


def read_message(path: FilePath, kind: type[M]) -> M:
    """Read a JSON file as a message of the given class."""
    with faults_in(path):
        return parse_message(load_json(decode(read_bytes(path))), kind)


def write_message(path: FilePath, message: Message) -> None:
    """Write a message as a JSON file."""
    write_bytes(path, to_json(message).encode())


def read_result(path: FilePath) -> Result:
    """Read a file that holds a result with plans. A file with a single plan is read as a result with that plan."""
    with faults_in(path):
        data = load_json(decode(read_bytes(path)))
        if isinstance(data, dict) and "operations" in data:
            return Result(plans=[parse_message(data, Plan)])
        result = parse_message(data, Result)
        if not result.plans:
            raise invalid("", "the file holds no plan.")
        return result
