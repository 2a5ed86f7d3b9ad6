"""Generate the typed gRPC stubs from protos/, or with --check fail if the committed ones are stale."""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = Path("shopfront/v1")


def generate(target: Path) -> None:
    """Write the messages of every proto, and the services of those that have one, each with its types."""
    tools = Path(sys.executable).parent
    protos = sorted((ROOT / "protos" / PACKAGE).glob("*.proto"))
    services = [proto for proto in protos if proto.stem.endswith("_service")]
    for builtin, plugin, files in (("python", "mypy", protos), ("grpc_python", "mypy_grpc", services)):
        command = [sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT / 'protos'}", f"--{builtin}_out={target}"]
        command += [f"--plugin={tools}/protoc-gen-{plugin}", f"--{plugin}_out=quiet:{target}"]
        subprocess.run([*command, *files], check=True)


def stubs_in(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in (folder / PACKAGE).glob("*_pb2*.py*")}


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
