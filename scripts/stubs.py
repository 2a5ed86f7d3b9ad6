"""Generate the typed gRPC stubs and their comments from protos/, or with --check fail if they are stale."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = Path("shopfront/v1")
PROTOC = (sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT / 'protos'}")


def generate(target: Path) -> None:
    """Write the messages of every proto, and the services of those that have one, each with its types."""
    tools = Path(sys.executable).parent
    protos = sorted((ROOT / "protos" / PACKAGE).glob("*.proto"))
    services = [proto for proto in protos if proto.stem.endswith("_service")]
    for builtin, plugin, files in (("python", "mypy", protos), ("grpc_python", "mypy_grpc", services)):
        command = [*PROTOC, f"--{builtin}_out={target}"]
        command += [f"--plugin={tools}/protoc-gen-{plugin}", f"--{plugin}_out=quiet:{target}"]
        subprocess.run([*command, *files], check=True)
    write_comments(protos, target / PACKAGE / "comments")


def write_comments(protos: list[Path], folder: Path) -> None:
    """Keep each proto's comments for /openapi.json, since the stubs' descriptors lack them."""
    with tempfile.NamedTemporaryFile() as descriptors:
        subprocess.run(
            [*PROTOC, "--include_source_info", f"--descriptor_set_out={descriptors.name}", *protos], check=True
        )
        files = FileDescriptorSet.FromString(Path(descriptors.name).read_bytes()).file
    folder.mkdir(exist_ok=True)
    for file in files:
        text = json.dumps(dict(comments_of(file)), indent=0, ensure_ascii=False)
        (folder / f"{Path(file.name).stem}.json").write_text(text + "\n", "utf-8")


def comments_of(file: FileDescriptorProto) -> Iterator[tuple[str, str]]:
    """Each declaration's name within the package, such as "Run.state", and the comment above it."""
    for location in file.source_code_info.location:
        # A path holds field numbers and indices in turn.
        if location.leading_comments and len(location.path) % 2 == 0:
            declaration: Any = file
            names = []
            for number, index in zip(location.path[::2], location.path[1::2], strict=True):
                declaration = getattr(declaration, declaration.DESCRIPTOR.fields_by_number[number].name)[index]
                names.append(declaration.name)
            yield ".".join(names), " ".join(location.leading_comments.split())


def stubs_in(folder: Path) -> dict[str, bytes]:
    paths = [*(folder / PACKAGE).glob("*_pb2*.py*"), *(folder / PACKAGE).glob("comments/*.json")]
    return {path.name: path.read_bytes() for path in paths}


def main() -> None:
    if "--check" not in sys.argv:
        generate(ROOT / "shared")
        return
    with tempfile.TemporaryDirectory() as scratch:
        generate(Path(scratch))
        fresh = stubs_in(Path(scratch))
    committed = stubs_in(ROOT / "shared")
    stale = [name for name in fresh | committed if fresh.get(name) != committed.get(name)]
    if stale:
        sys.exit(f"Stale stubs: {', '.join(sorted(stale))}. Run `make stubs`.")


if __name__ == "__main__":
    main()
