"""Commands that run the services, and that manage their tokens."""

import gc
import os
import socket
from ipaddress import ip_address, ip_network
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ledger.cli.console import FormatOption, open_ledger, require_place, say, show, working
from ledger.cli.keys import SignOption, signing_key

if TYPE_CHECKING:
    from fastapi import FastAPI

app = typer.Typer()
tokens = typer.Typer(no_args_is_help=True, help="Create, list and revoke the tokens of the API and the console.")
app.add_typer(tokens, name="token")

Host = Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen; by default, on this machine only.")]
Port = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")]


@app.command()
def serve(
    context: typer.Context,
    port: Port = 8000,
    host: Host = "127.0.0.1",
    link: Annotated[bool, typer.Option(help="On loopback, print a link that signs in as an operator.")] = True,
    max_body_mb: Annotated[int, typer.Option(min=1, metavar="N", help="The largest request or upload.")] = 64,
    sign: SignOption = None,
    publish: Annotated[
        bool, typer.Option("--publish", help="Serve the checkpoint and the public evidence without a token.")
    ] = False,
    request_log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Add a line of JSON for each request to this file; - is stdout.")
    ] = None,
    idle_minutes: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="A console session ends after so long without use.")
    ] = 30,
    trust_proxy: Annotated[
        list[str] | None,
        typer.Option(metavar="ADDRESS", help="Believe X-Forwarded-Proto and -For from this IP address or network."),
    ] = None,
) -> None:
    """Run the web console and the API."""
    from ledger.application import local_actor
    from ledger.web.app import create_app
    from ledger.web.service import Service

    if publish and sign is None:
        raise typer.BadParameter("what it serves is signed, so give --sign KEY too", param_hint="--publish")
    proxies = list(map(_proxy, trust_proxy or ()))
    key = signing_key(sign) if sign else None
    if request_log:
        _log_requests(context, request_log)
    service = Service(open_ledger(context), max_body_mb * 10**6, key, publish, idle_minutes)
    if service.notary:
        # So that the first bid does not wait for the tree of all history.
        with working("Bringing the tree up to date", service.ledger):
            service.notary.trees.at(service.ledger.store.head().position)
    site, listener = create_app(service), _listen(host, port)
    say(f"Serving {service.ledger.database.name} at {_address(listener)} (Ctrl+C stops it)")
    if link and _on_loopback(listener):
        say(f"Sign in as an operator: {_address(listener)}/sign-in?link={service.sessions.new_link(local_actor())}")
    _run(site, listener, proxies)


@app.command()
def sealed_views(context: typer.Context, format: FormatOption = None) -> None:
    """List the times that staff read sealed bids of an open round, in the console or by the API."""
    from ledger.web.sealed_views import COLUMNS, SealedViews
    from projections.reporting import Table

    ledger = open_ledger(context)
    show(context, Table("sealed-views", COLUMNS, SealedViews(ledger.database).listed(), *ledger.store.head()), format)


@app.command("serve-solver")
def serve_solver(port: Port = 8001, host: Host = "127.0.0.1") -> None:
    """Run the solver service. If $TCCLEDGER_SOLVER_SECRET is set, callers need the same secret."""
    from solver.service.app import create_app

    secret = os.environ.get("TCCLEDGER_SOLVER_SECRET") or None
    site, listener = create_app(secret), _listen(host, port)
    say(f"Serving the solver (Ctrl+C stops it). To use it: TCCLEDGER_SOLVER_URL={_address(listener)}")
    if not (secret or _on_loopback(listener)):
        say("warning: anyone who can reach this address can use the solver; set TCCLEDGER_SOLVER_SECRET")
    _run(site, listener)


def _log_requests(context: typer.Context, path: Path) -> None:
    import logging
    import sys
    from logging.handlers import WatchedFileHandler

    from ledger.web.request_log import LOG

    if str(path) == "-":
        LOG.addHandler(logging.StreamHandler(sys.stdout))
    else:
        require_place(context, path)
        # It opens the file anew when logrotate has moved it.
        LOG.addHandler(WatchedFileHandler(path, encoding="utf-8"))
    LOG.setLevel(logging.INFO)


def _proxy(address: str) -> str:
    """A mistyped address would silently never match."""
    try:
        return str(ip_network(address, strict=False))
    except ValueError:
        problem = f"{address!r} is no IP address, and no network such as 10.0.0.0/8"
        raise typer.BadParameter(problem, param_hint="--trust-proxy") from None


def _listen(host: str, port: int) -> socket.socket:
    """Before anything is printed, so that a port in use is a plain error and port 0 has its number."""
    from domain.core.errors import Refused

    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise Refused(f"cannot listen on {host}, port {port}: {cause}") from None
    # Connections inherit this. Without it, each reply on a kept connection waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _on_loopback(listener: socket.socket) -> bool:
    return ip_address(listener.getsockname()[0]).is_loopback


def _run(site: "FastAPI", listener: socket.socket, proxies: list[str] | None = None) -> None:
    import uvicorn

    # Unlike a command, a server lives long enough for cycles to add up. What is loaded by now need not be scanned.
    gc.freeze()
    gc.set_threshold(50_000, 10, 10)
    config = uvicorn.Config(site, log_level="warning", access_log=False, forwarded_allow_ips=proxies or None)
    uvicorn.Server(config).run([listener])


@tokens.command()
def create(
    context: typer.Context,
    role: Annotated[Literal["operator", "auditor", "participant"], typer.Option(help="What the token may do.")],
    participant: Annotated[str | None, typer.Option(help="Whom a participant's token acts as.")] = None,
    name: Annotated[str | None, typer.Option(help="Who holds it, for the actor of its events.")] = None,
    days: Annotated[
        int | None,
        typer.Option(min=1, max=36_500, metavar="N", help="It expires after so many days; by default, never."),
    ] = None,
) -> None:
    """Print a new token. Only its hash is kept, so it cannot be shown again."""
    from domain.participants.state import Participants
    from ledger.application import local_actor
    from ledger.web.tokens import Tokens

    if (role == "participant") != (participant is not None):
        raise typer.BadParameter("give it with --role participant, and with no other role", param_hint="--participant")
    ledger = open_ledger(context, create=participant is None)
    ledger.require_writable()
    if participant is not None:
        with ledger.view() as view:
            view.books[Participants].named(participant)
    id, token = Tokens(ledger.database).create(role, participant, name, days, local_actor())
    print(token)
    say(f"Created the {role} token {id}. To revoke it: tccledger token revoke {id}")


@tokens.command("list")
def list_tokens(context: typer.Context, format: FormatOption = None) -> None:
    """List every token's id, role, holder and status."""
    from ledger.web.tokens import COLUMNS, Tokens
    from projections.reporting import Table

    ledger = open_ledger(context)
    show(context, Table("tokens", COLUMNS, Tokens(ledger.database).listed(), *ledger.store.head()), format)


@tokens.command()
def revoke(context: typer.Context, id: Annotated[str, typer.Argument(metavar="ID", help="From `token list`.")]) -> None:
    """End a token at once, on every server."""
    from ledger.web.tokens import Tokens

    ledger = open_ledger(context)
    ledger.require_writable()
    Tokens(ledger.database).revoke(id)
    say(f"Revoked the token {id}.")
