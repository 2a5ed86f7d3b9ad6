import json
import random
import tracemalloc

import pytest
from google.protobuf.json_format import Parse

from shopfront import InvalidInputError, read_instance, read_message, write_message
from shopfront.formats.instances import parse_instance
from shopfront.formats.json_writer import to_json
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.result_pb2 import Result
from shopfront_solver import solve
from tests.support.processes import EXAMPLES
from tests.support.shops import instance, job, random_shop, shop_data, step

CLASSIC = "2 3 1.5\n2 2 1 4 3 5 1 2 6\n1 1 3 7\n"
EXPECTED = instance(job("J1", step({"M1": 4, "M3": 5}), step({"M2": 6})), job("J2", step({"M3": 7})))


def read(content, name="shop.txt", format=None):
    file = File(name=name, content=content if isinstance(content, bytes) else content.encode())
    return parse_instance([file], ImportOptions(format=format), []).instance


def complaint(content, name="shop.txt"):
    with pytest.raises(InvalidInputError) as raised:
        read(content, name)
    return str(raised.value)


@pytest.mark.parametrize("name", ["shop.fjs", "shop.txt", "SHOP"])
@pytest.mark.parametrize(
    "content",
    [
        CLASSIC,
        CLASSIC.replace(" 1.5", ""),
        CLASSIC.replace("1.5", "2"),
        CLASSIC.replace("1.5", "1,5"),
        CLASSIC.replace(" ", "\t").replace("\n", " \r\n"),
        CLASSIC.replace("\n", "\r") + "\x1a",
        "2 3\n2 2 0 4 2 5 1 1 6\n1 1 2 7",
        "2 3\n2\n2 1 4\n3 5\n1 2 6 1 1\n\n3 7\n",
        "# by us\n\n2 3 // header\n2 2 1 4 3 5 1 2 6 % first\n1 1 3 7\nEOF\n",
        CLASSIC.encode("utf-8-sig"),
        CLASSIC.encode("utf-16"),
        CLASSIC.encode("utf-16-be"),
        f"# Dauzère\n{CLASSIC}".encode("cp1252"),
    ],
)
def test_classic_files_as_they_circulate(content, name):
    found = read(content, name)
    assert found.jobs == EXPECTED.jobs
    assert [machine.id for machine in found.machines] == ["M1", "M2", "M3"]


def test_an_or_library_job_shop_with_its_banner():
    found = read(" +++++++++\n instance tiny\n +++++++++\n Ours, 2x2\n 2 2\n 0 3 1 4\n 1 5 0 6\n +++++++++\n")
    assert (
        found.jobs
        == instance(job("J1", step({"M1": 3}), step({"M2": 4})), job("J2", step({"M2": 5}), step({"M1": 6}))).jobs
    )


def test_a_birgin_file_makes_a_job_of_each_connected_set():
    found = read("4 2 2\n0 3\n2 3\n1 0 5\n1 1 6\n2 0 1 1 2\n1 1 9\n")
    assembly = job(
        "J1",
        step({"M1": 5}),
        step({"M1": 1, "M2": 2}),
        step({"M2": 9}, after=[{"operation": "1"}, {"operation": "2"}]),
        unordered=True,
    )
    assert found.jobs == instance(assembly, job("J2", step({"M2": 6}), unordered=True)).jobs


def test_numbers_that_fit_two_layouts_are_not_guessed_at():
    both = "1 2\n1 1 2 5\n"
    assert "fjsp and jsp" in complaint(both)
    assert [len(read(both, format=name).jobs[0].operations) for name in ("fjsp", "jsp")] == [1, 2]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ("0 3\n", "the shop is empty"),
        (CLASSIC[:-3], "line 3: the file is truncated: it ends before a duration of job 2, operation 1"),
        (CLASSIC.replace("3 7", "3 -7"), "-7, which is negative"),
        (CLASSIC.replace("3 7", "3 7.5"), 'whole number, not "7.5"'),
        (CLASSIC.replace("3 7", "9 7"), "line 3: job 2, operation 1 names the unknown machine 9"),
        (CLASSIC.replace("2 6", "0 6"), "both machine 0 and machine 3"),
        (CLASSIC + "1 1 1 1\n", "line 4: there are more numbers"),
        ("2 5001\n", "limit of 5,000"),
        ('{"jobs": [', "truncated"),
        ('{"jobs": [],\n}', "line 2"),
        ('{"jobs": [], "jobs": []}', 'duplicate key "jobs"'),
        ("[1]", "expected a JSON object"),
        ("[" * 100_000, "nested too deeply"),
        ('{"displayName": "è"}'.encode("cp1252"), "Save the file as UTF-8"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_file_names_its_cause(content, words):
    assert words in complaint(content)


def test_json_faults_come_all_at_once_with_the_users_ids():
    data = shop_data(job("A", step({"m": 1.5}, uninterupted=True), due=1, dueTime="tomorrow"), job(7, step({"m": 1})))
    assert complaint(json.dumps(data)).splitlines() == [
        'jobs[0].operations[0].options[0].duration: job "A", operation "1": expected a whole number within the limit of ±2^31, not 1.5.',
        'jobs[0].operations[0]: job "A", operation "1": Operation has no field "uninterupted". Did you mean "uninterrupted"?',
        'jobs[0].due_time: job "A": give due or dueTime, not both.',
        'jobs[0].due_time: job "A": expected a Timestamp with its offset, such as "2027-03-22T06:00:00+01:00", not "tomorrow".',
        "jobs[1].id: expected text in double quotes, not 7.",
    ]


@pytest.mark.parametrize("sample", ["small.fjs", "pump-works.json", "work-orders.csv"])
def test_damaged_files_never_raise_anything_but_a_named_fault(sample):
    rng, original, refused = random.Random(1), (EXAMPLES / sample).read_bytes(), 0
    for _ in range(200):
        at = rng.randrange(len(original))
        damaged = (
            original[:at]
            + rng.choice([b"", b"-", b"9" * 12, b'"', b"null", b"[]", b"\xff", b"\\ud800"])
            + original[at + rng.choice([0, 1, 9999]) :]
        )
        try:
            build_shop(read(damaged, sample))
        except InvalidInputError:
            refused += 1
    assert refused > 60


def test_input_past_a_limit_is_refused_before_it_is_parsed(tmp_path):
    many, huge = tmp_path / "many.json", tmp_path / "huge.json"
    many.write_text(json.dumps(shop_data(job("A", *[step({"m": 1})] * 100_001))))
    with huge.open("wb") as file:
        file.truncate(64 * 2**20 + 1)
    for path, words in ((many, "100,001 operations are more than the limit"), (huge, "limit of 64 MiB")):
        tracemalloc.start()
        with pytest.raises(InvalidInputError, match=words):
            read_instance(path)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 4 * many.stat().st_size


@pytest.mark.parametrize("seed", range(10))
def test_what_is_written_is_proto3_json_and_reads_back(kernels, tmp_path, seed):
    shop = random_shop(seed, 12, 3, timed_rules=False)
    shop.jobs[-1].id = 'é"\\\n</script>'
    result = solve(shop, criteria=["makespan", "processing_cost"], iteration_limit=2, threads=1)
    for message, kind in ((shop, Instance), (result, Result)):
        write_message(tmp_path / "file.json", message)
        assert read_message(tmp_path / "file.json", kind) == Parse(to_json(message), kind()) == message


def test_every_public_instance_is_read(shared):
    files = sorted(
        path for folder in ("classic", "assembly", "cases") for path in (shared / "instances" / folder).iterdir()
    )
    assert all(build_shop(read_instance(path)).operations for path in files)
    classic = shared / "instances" / "classic"
    assert read_instance(classic / "mk01-zero-based.txt").jobs == read_instance(classic / "mk01.fjs").jobs


def test_a_mistyped_option_is_a_type_error_with_a_suggestion():
    with pytest.raises(TypeError, match='Did you mean "due_factor"'):
        read_instance(EXAMPLES / "small.fjs", duefactor=1.3)
