"""Runs the docs' `sh` and `python` blocks, and reads their `json` and `csv` ones. `text` blocks need more than a test has."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from shopfront import read_instance
from shopfront.shop.shop_builder import build_shop
from tests.support.processes import EXAMPLES, ROOT
from tests.support.servers import program

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
ANSWERS = "a\nb\na\nq\n"


def samples(page):
    return re.findall(r"^```(sh|python|json|csv)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", list(filter(samples, PAGES)), ids=lambda page: page.name)
def test_the_samples_of_a_page_work_in_their_order(page, stack, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("node"))
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    # The server has the schedules of other tests too.
    environment |= {"SHOPFRONT_SERVER": stack.address, "SHOPFRONT_SCHEDULE": "North plant", "no_proxy": "127.0.0.1"}
    for language, text in samples(page):
        if "curl " in text:
            program("curl")
            program("jq")
        if language in ("json", "csv"):
            (path := tmp_path / f"sample.{language}").write_text(text)
            assert build_shop(read_instance(path)).operations
        else:
            command = ["sh", "-ec"] if language == "sh" else [sys.executable, "-c"]
            command.append(text.replace("localhost:50051", stack.address).replace("http://localhost:8750", stack.url))
            done = subprocess.run(command, cwd=tmp_path, env=environment, input=ANSWERS, capture_output=True, text=True)
            assert done.returncode == 0, text + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
                for heading in re.findall(r"(?m)^#+ (.*)", target.read_text())
            ]
