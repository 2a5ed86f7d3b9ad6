"""`shopfront schedule`: a plant's live schedule on a server."""

from collections.abc import Callable

import typer

from shopfront_cli.commands.schedule import dispatch, draft, history, plans, promise, publishing, settings
from shopfront_cli.flags.bundles import with_bundles
from shopfront_cli.help_pages import CommandPage, GroupPage

_COMMANDS: dict[str, dict[str, Callable[..., None]]] = {
    "Every day": {
        "draft": draft.draft,
        "publish": publishing.publish,
        "discard": publishing.discard,
        "dispatch": dispatch.dispatch,
        "promise": promise.promise,
    },
    "Look": {
        "show": history.show,
        "compare": plans.compare,
        "explain": plans.explain,
        "fetch": plans.fetch,
        "watch": history.watch,
    },
    "Go back": {"history": history.history, "restore": history.restore},
    "Set up": {"create": settings.create, "set": settings.change, "list": settings.list_all, "delete": settings.delete},
}

app = typer.Typer(
    cls=GroupPage,
    help="Keep a plant's live schedule on a server.\n\n"
    "Start the server with `shopfront serve` or `shopfront ui`, and `create` a schedule once. Each export or piece of "
    "news then makes a `draft`, which changes nothing until you `publish` it.",
    no_args_is_help=True,
)
for heading, commands in _COMMANDS.items():
    for name, command in commands.items():
        app.command(name, cls=CommandPage, rich_help_panel=heading)(with_bundles(command))
