import json
import shutil
from pathlib import Path

import pytest
from google.protobuf.json_format import ParseDict

from shopfront import Client, evaluate
from tests.support.processes import Serve

FOLDER = Path(__file__).parent
# Release one's is named for its format.
STORES = [FOLDER / "format-1", *sorted(FOLDER.glob("store-*"))]


@pytest.mark.parametrize("released", STORES, ids=lambda path: path.name)
def test_a_store_of_each_release_opens_whole(kernels, tmp_path, released):
    contents = json.loads((released / "contents.json").read_text())
    shutil.copytree(released / "store", tmp_path / "data" / "store")
    with Serve(tmp_path, "--lease-seconds", "2") as serve, Client(serve.address) as client:
        found = {
            kind: getattr(client, f"get_{kind}")(contents[kind]["name"])
            for kind in contents.keys() - {"result", "queued"}
        }
        found["result"] = client.get_result(contents["run"]["name"])
        for kind, message in found.items():
            assert message == ParseDict(contents[kind], type(message)())
        names = [run.name for run in client.list_runs()]
        assert [names[0], names[-1]] == [contents["queued"]["name"], contents["run"]["name"]]
        assert evaluate(found["instance"], client.wait(contents["queued"]["name"]).plans[0]).valid
