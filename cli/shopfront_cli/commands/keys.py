"""`shopfront keys`: the API keys and quotas of a server's tenants."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront.errors import invalid, not_one_of
from shopfront_cli.flags.declaration import flag
from shopfront_cli.help_pages import CommandPage, GroupPage

app = typer.Typer(
    cls=GroupPage,
    help="Add, list and revoke a server's API keys.\n\nA running server follows the file.",
    no_args_is_help=True,
)

KeysFile = Annotated[Path, flag("FILE", "The file for `serve --keys-file`.", envvar="SHOPFRONT_KEYS_FILE")]
TenantName = Annotated[str, typer.Argument(metavar="TENANT", help="Lower-case letters, digits and hyphens.")]


@app.command(cls=CommandPage)
def add(tenant: TenantName, keys_file: KeysFile) -> None:
    """Print a new key for a tenant. Only its hash is kept."""
    from shopfront.formats.messages import write_message
    from shopfront.v1.store_pb2 import Keys
    from shopfront_services.api_keys import add_key, read_keys, tenant_named

    keys = read_keys(keys_file) if keys_file.exists() else Keys()
    key = add_key(tenant_named(keys, tenant))
    write_message(keys_file, keys)
    print(key)


@app.command(cls=CommandPage)
def quota(
    tenant: TenantName,
    keys_file: KeysFile,
    max_unfinished_runs: Annotated[
        int | None, flag("N", "The most runs and islands that may wait or run; 0 for no limit.", min=0, max=2**31)
    ] = None,
    max_stored: Annotated[
        int | None, flag("N", "The most stored resources of each kind; 0 for no limit.", min=0, max=2**31)
    ] = None,
    max_stored_mib: Annotated[
        int | None, flag("N", "The most MiB of shops, plans and the rest; 0 for no limit.", min=0, max=2**31)
    ] = None,
) -> None:
    """Set a tenant's quota."""
    from shopfront.formats.messages import write_message
    from shopfront_services.api_keys import read_keys, tenant_named

    keys = read_keys(keys_file)
    known = [each.name for each in keys.tenants]
    if tenant not in known:
        raise invalid("TENANT", not_one_of("tenant", tenant, known))
    entry = tenant_named(keys, tenant)
    if max_unfinished_runs is not None:
        entry.max_unfinished_runs = max_unfinished_runs
    if max_stored is not None:
        entry.max_stored = max_stored
    if max_stored_mib is not None:
        entry.max_stored_mib = max_stored_mib
    write_message(keys_file, keys)


@app.command("list", cls=CommandPage)
def list_keys(keys_file: KeysFile) -> None:
    """List the tenants, their quotas and the ids of their keys."""
    from shopfront_cli.display.terminal import print_table
    from shopfront_services.api_keys import key_id, read_keys

    rows = (
        [
            each.name,
            str(each.max_unfinished_runs or "any"),
            str(each.max_stored or "any"),
            str(each.max_stored_mib or "any"),
            " ".join(map(key_id, each.key_hashes)),
        ]
        for each in read_keys(keys_file).tenants
    )
    print_table(["tenant", "unfinished runs", "stored", "MiB", "keys, oldest first"], rows, left=(0, 4))


@app.command(cls=CommandPage)
def revoke(
    key_id: Annotated[str, typer.Argument(metavar="ID", help="As `keys list` shows it.")], keys_file: KeysFile
) -> None:
    """Withdraw a key. Its tenant's resources stay."""
    from shopfront.formats.messages import write_message
    from shopfront_services.api_keys import read_keys, revoke_key

    keys = read_keys(keys_file)
    revoke_key(keys, key_id)
    write_message(keys_file, keys)
