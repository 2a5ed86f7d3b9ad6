"""Schedules on a real server, and its HTTP port."""

import json

import httpx
from google.protobuf.json_format import ParseDict

from shopfront.v1.news_pb2 import News
from tests.support.replans import QUICK, clock_at
from tests.support.shops import instance, job, step


def small_plant(*more_jobs, **fields):
    """Hourly from Monday, 3 May 2027. The best plan has A on the Saw from 0 to 4, and B there from 4 to 8."""
    jobs = [job("A", step({"Saw": 4, "Spare": 9}), due=4), job("B", step({"Saw": 4}), step({"Mill": 2}), due=10)]
    return instance(*jobs, *more_jobs, **{"clock": clock_at(3), **fields})


def news(**fields):
    return ParseDict(fields, News())


def ready_draft(client, schedule, *arguments, **options):
    """A draft whose search has ended."""
    draft = client.create_draft(schedule, *arguments, **options)
    client.wait(draft.run.name)
    return client.get_draft(draft.name)


def published_schedule(client, shop=None, **settings):
    """A new schedule with a first version."""
    name = client.create_schedule(**{**QUICK, **settings}).name
    return client.publish_draft(ready_draft(client, name, shop or small_plant()).name)


def starts_in(client, plan):
    return {f"{each.job}/{each.operation}": (each.machine, each.start) for each in client.get_plan(plan).operations}


def http_client(url, key="", **options):
    """It takes no proxy from the environment."""
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    return httpx.Client(base_url=url, headers=headers, timeout=60, trust_env=False, **options)


def events(reply):
    """The server-sent events of a streamed reply: each one's fields, with the data parsed."""
    fields = {}
    for line in reply.iter_lines():
        name, _, value = line.partition(": ")
        if name in ("id", "event", "data"):
            fields[name] = json.loads(value) if name == "data" else value
        elif not line and fields:
            yield fields
            fields = {}
