import json

from tests.support.processes import shopfront

FLAGS = ["--column", "Ticket=job", "--column", "Takes=duration", "--times-in", "h", "--origin", "2027-04-05"]


def test_a_saved_mapping_reads_the_next_mornings_file(tmp_path):
    (tmp_path / "monday.csv").write_text("Ticket,Machine,Takes\nA,Saw,1.5\n")
    (tmp_path / "tuesday.csv").write_text("Machine,TAKES,Ticket\nMill,2,B\n")
    saved = shopfront("convert", "monday.csv", "-", *FLAGS, "--save-mapping", "erp.json", cwd=tmp_path)
    assert saved.returncode == 0, saved.stderr
    assert "origin" not in json.loads((tmp_path / "erp.json").read_text())
    (job,) = json.loads(shopfront("convert", "tuesday.csv", "-", "--mapping", "erp.json", cwd=tmp_path).stdout)["jobs"]
    assert job["operations"][0]["options"] == [{"machine": "Mill", "duration": 120}]


def test_a_mapping_never_replaces_another_kind_of_file(tmp_path):
    (tmp_path / "shop.csv").write_text("Job,Machine,Time\nA,Saw,5\n")
    (tmp_path / "plan.json").write_text(plan := '{"plans": []}')
    assert shopfront("convert", "shop.csv", "-", "--save-mapping", "plan.json", cwd=tmp_path).returncode == 2
    assert (tmp_path / "plan.json").read_text() == plan
