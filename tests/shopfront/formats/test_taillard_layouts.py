import pytest

from tests.support.sheets import complaint, notices_of, routes

JOB_SHOP = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n 2 3 11 12 30 20\nTimes\n5 6 7\n8 9 4\nMachines\n1 2 3\n3 2 1\n"
FLOW_SHOP = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n 3 2 11 30 20\nprocessing times :\n 5 8 1\n 7 3 2\n"


@pytest.mark.parametrize(
    "text", [JOB_SHOP, JOB_SHOP * 2, "2 3\n5 6 7\n8 9 4\n1 2 3\n3 2 1", "2 3\n5 6 7\n8 9 4\n0 1 2\n2 1 0"]
)
def test_a_job_shop(text):
    assert routes(text, name="shop.txt") == {"J1": "M1=5 > M2=6 > M3=7", "J2": "M3=8 > M2=9 > M1=4"}


@pytest.mark.parametrize(
    "text", [FLOW_SHOP, "3 2\n5 8 1\n7 3 2", "5 8 1\n7 3 2\n\nnumber of jobs, number of machines :\n3 2 11"]
)
def test_a_flow_shop(text):
    assert routes(text, name="shop.txt") == {"J1": "M1=5 > M2=7", "J2": "M1=8 > M2=3", "J3": "M1=1 > M2=2"}


def test_only_the_first_of_several_shops_is_read_and_that_is_said():
    assert "holds 2 shops" in notices_of(FLOW_SHOP * 2, name="shop.txt")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (JOB_SHOP.replace("3 2 1\n", "3 2 9\n"), "line 8: machine 9 is unknown"),
        (JOB_SHOP.replace("8 9 4", "8 9"), "line 5: 2 jobs on 3 machines need"),
        ("a shopping list\n1 2 3", "fits no known layout. Text files are read in these layouts"),
    ],
)
def test_a_misfit_names_its_line_or_the_layouts(text, words):
    assert words in complaint(text, name="shop.txt")


@pytest.mark.parametrize(
    "text",
    [
        "2 3\nMachines\n1 2 3\n3 2 1\nTimes\n3 1 2\n2 2 1",
        "Times\n3 1 2\n2 2 1\nMachines\n1 2 3\n3 2 1",
        "Nb of jobs: 2\nNb of machines: 3\nTimes\n3, 1, 2\n2, 2, 1\nMachines\n1, 2, 3\n3, 2, 1",
    ],
)
def test_the_headings_tell_the_matrices_apart(text):
    assert routes(text, name="shop.txt") == {"J1": "M1=3 > M2=1 > M3=2", "J2": "M3=2 > M2=2 > M1=1"}


@pytest.mark.parametrize("title", ["Machines", "# processing times:"])
@pytest.mark.parametrize("text", ["1 2 1.5\n2 1 1 5 1 2 7", "1 2\n0 5 1 7", "2 1 2\n0 1\n1 0 5\n1 1 7"])
def test_another_layout_may_have_a_title_like_those_headings(title, text):
    assert routes(f"{title}\n{text}", name="shop.txt") == {"J1": "M1=5 > M2=7"}
