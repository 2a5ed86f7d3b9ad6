import pytest

from shopfront import write_message
from tests.support.processes import shopfront
from tests.support.shops import classic_shop

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.mark.parametrize("remote", [False, True])
def test_a_batch_of_files_resumes_and_one_bad_file_stops_nothing(stack, client, tmp_path, remote):
    (folder := tmp_path / "in").mkdir()
    for seed in range(2):
        write_message(folder / f"shop{seed}.json", classic_shop(40 + seed))
    (folder / "broken.fjs").write_text("2 2\n1 1")
    command = ["batch", folder, "-o", tmp_path / "out", "--iteration-limit", 2, *["--server", stack.address] * remote]
    first = shopfront(*command)
    assert first.returncode == 2
    assert "truncated" in first.stdout
    assert len(list((tmp_path / "out").glob("*.json"))) == 2

    (folder / "broken.fjs").unlink()
    (tmp_path / "out" / "shop0.json.result.json").unlink()
    runs = len(list(client.list_runs()))
    second = shopfront(*command)
    assert second.returncode == 0
    assert second.stdout.count("from before") == 1
    assert len(list(client.list_runs())) == runs
    other = shopfront(*command, "--seed", 1)
    assert other.returncode == 2
    assert "holds results for other options" in other.stderr
    write_message(folder / "shop1.json", classic_shop(50))
    assert shopfront(*command, "--encoding", "cp1250").stdout.count("from before") == 1
