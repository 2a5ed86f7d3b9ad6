import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from shopfront_services.helpers.background import in_background


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a priority for each thread")
def test_the_threads_of_the_work_give_way_and_the_caller_keeps_its_priority():
    def niceness_of_a_new_thread():
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(os.nice, 0).result()

    before = os.nice(0)
    assert in_background(niceness_of_a_new_thread) == min(19, before + 8)
    assert os.nice(0) == before
