import json
import shutil

from shopfront import Client
from tests.support.processes import ROOT, Serve
from tests.support.replans import QUICK
from tests.support.schedules import http_client, ready_draft

RELEASED = ROOT / "tests" / "release" / "format-1"


def test_what_release_one_stored_reads_whole_over_http_and_can_begin_a_schedule(kernels, tmp_path):
    contents = json.loads((RELEASED / "contents.json").read_text())
    shutil.copytree(RELEASED / "store", tmp_path / "data" / "store")
    with Serve(tmp_path, "--http-port", 0) as serve, Client(serve.address) as client, http_client(serve.url) as http:
        schedule = client.create_schedule(preference=contents["preference"]["name"], **QUICK)
        published = client.publish_draft(
            ready_draft(client, schedule.name, contents["instance"]["name"]).name
        ).published
        assert client.evaluate("", published.plan).valid
        assert client.compare_plans(schedule.name, f"{contents['run']['name']}/plans/1").values
        client.delete_schedule(schedule.name, force=True)
        for kind in ("instance", "preference", "elicitation", "run"):
            assert http.get(f"/v1/{contents[kind]['name']}").json() == contents[kind]
