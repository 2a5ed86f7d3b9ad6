import json
import shutil
from pathlib import Path

import pytest
from google.protobuf.json_format import ParseDict

from shopfront import Client, evaluate
from shopfront.store.connection import FORMAT_VERSION
from tests.support.processes import Serve


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_store_of_each_released_format_opens_whole(kernels, tmp_path, version):
    released = Path(__file__).with_name(f"format-{version}")
    contents = json.loads((released / "contents.json").read_text())
    shutil.copytree(released / "store", tmp_path / "data" / "store")
    with Serve(tmp_path, "--lease-seconds", "2") as serve, Client(serve.address) as client:
        found = {
            kind: getattr(client, f"get_{kind}")(contents[kind]["name"])
            for kind in ("instance", "preference", "elicitation", "run")
        }
        found["result"] = client.get_result(contents["run"]["name"])
        for kind, message in found.items():
            assert message == ParseDict(contents[kind], type(message)())
        assert [run.name for run in client.list_runs()] == [contents["queued"]["name"], contents["run"]["name"]]
        assert evaluate(found["instance"], client.wait(contents["queued"]["name"]).plans[0]).valid
