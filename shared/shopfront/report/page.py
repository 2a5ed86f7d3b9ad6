"""Puts the report's data, styles and scripts into its page."""

import base64
import hashlib
import json
from importlib.resources import files

import jinja2
from markupsafe import Markup

from shopfront.report.data import report_data
from shopfront.shop.model import Shop
from shopfront.shop.present import shop_for_plan
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.result_pb2 import Result

# In the order in which they depend on each other.
_SCRIPTS = ("common.js", "front.js", "axis.js", "gantt.js", "tables.js", "main.js")


def render_report(instance: Instance, result: Result) -> str:
    """A self-contained HTML page for a result. Each plan is verified against the instance first."""
    shop = shop_for_plan(instance, result.plans[0]) if result.plans else build_shop(instance)
    return render(shop, instance.display_name, result)


def render(shop: Shop, title: str, result: Result) -> str:
    folder = files("shopfront.report")
    script = "\n".join(folder.joinpath(name).read_text("utf-8") for name in _SCRIPTS)
    # No user's text can end the element that holds it.
    data = json.dumps(report_data(shop, result), separators=(",", ":")).replace("<", "\\u003c")
    template = jinja2.Environment(autoescape=True).from_string(folder.joinpath("page.html").read_text("utf-8"))
    return template.render(
        title=title or "Production plan",
        style=Markup(folder.joinpath("style.css").read_text("utf-8")),
        data=Markup(data),
        script=Markup(script),
        script_hash=Markup(base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()),
    )
