"""Puts the report's data, styles and scripts into its page."""

import base64
import hashlib
import json
from importlib.resources import files

import jinja2
from markupsafe import Markup

from shopfront.report.bundle import bundle
from shopfront.report.data import report_data
from shopfront.shop.assumed_present import shop_for_plan
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.result_pb2 import Result


def render_report(instance: Instance, result: Result) -> str:
    """A self-contained HTML page for a result. Each plan is verified against the instance first."""
    shop = shop_for_plan(instance, result.plans[0]) if result.plans else build_shop(instance)
    return render(shop, instance.display_name, result)


def render(shop: Shop, title: str, result: Result) -> str:
    """The same for a shop that is already indexed."""
    script = bundle("main.js", _read)
    data = json.dumps(report_data(shop, result), separators=(",", ":"))
    template = jinja2.Environment(autoescape=True).from_string(_read("page.html"))
    return template.render(
        title=title or "Production plan",
        style=Markup(_read("components.css") + _read("page.css")),
        # Without a "<", no user's text can end the element that holds it.
        data=Markup(data.replace("<", "\\u003c")),
        script=Markup(script),
        script_hash=Markup(_content_hash(script)),
    )


def _read(name: str) -> str:
    return files("shopfront.report").joinpath(name).read_text("utf-8")


def _content_hash(script: str) -> str:
    """The page's content security policy lets only the script with this hash run."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
