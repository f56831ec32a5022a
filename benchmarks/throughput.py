"""Bids accepted per second by `tccledger serve`, beside a bare service that commits each request as one row.

python -m benchmarks.throughput [--clients 20] [--bids 100] [--servers 1] [--repeats 3] [--database sqlite]
"""

import argparse
import json
import re
import socket
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple

from ledger.audit.verify import verify
from ledger.web.tokens import Tokens
from tests.support.market import Market, bid, line, monthly_auction, parties
from tests.support.postgres import Server


class Run(NamedTuple):
    per_second: float
    median_ms: float
    p99_ms: float


def serve_bare(location: str) -> None:
    """The same web stack and the same durable commit, with no token, rule, hash or projection."""
    import uvicorn
    from fastapi import FastAPI, Request
    from fastapi.concurrency import run_in_threadpool

    connection: Any
    if location.startswith("postgresql://"):
        import psycopg

        address, _, schema = location.partition("&schema=")
        connection, marker = psycopg.connect(address, autocommit=True, options=f"-csearch_path={schema}"), "%s"
    else:
        connection, marker = sqlite3.connect(location, isolation_level=None, check_same_thread=False), "?"
        connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("CREATE TABLE IF NOT EXISTS requests (body text)")
    app, one_at_a_time = FastAPI(), threading.Lock()

    def commit(body: bytes) -> None:
        with one_at_a_time:
            connection.execute(f"INSERT INTO requests VALUES ({marker})", [body.decode()])

    @app.post("/api/actions")
    async def record(request: Request) -> dict[str, int]:
        await run_in_threadpool(commit, await request.body())
        return {"events": 1}

    listener = socket.create_server(("127.0.0.1", 0))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    print(f"Serving at http://127.0.0.1:{listener.getsockname()[1]}", file=sys.stderr, flush=True)
    uvicorn.Server(uvicorn.Config(app, log_level="warning", access_log=False)).run([listener])


@contextmanager
def serving(count: int, *words: str) -> Iterator[list[int]]:
    """Gives the port of each server."""
    with ExitStack() as servers:
        ports = []
        for _ in range(count):
            server = servers.enter_context(
                subprocess.Popen([sys.executable, *words], stderr=subprocess.PIPE, text=True)
            )
            servers.callback(server.terminate)
            ports.append(int(re.findall(r"http://127\.0\.0\.1:(\d+)", server.stderr.readline())[0]))
        yield ports


def send_bids(ports: list[int], tokens: dict[str, str], count: int) -> Run:
    """Each client keeps one connection, and sends its next bid once the last is acknowledged."""
    warm = threading.Barrier(len(tokens))

    def client(index: int, bidder: str) -> list[tuple[float, float]]:
        connection, times = HTTPConnection("127.0.0.1", ports[index % len(ports)], timeout=300), []
        headers = {"Authorization": f"Bearer {tokens[bidder]}", "Content-Type": "application/json"}
        for number in range(count + 1):
            name = f"{bidder}-{number}"
            body, sent = json.dumps([bid(bidder, 1, 100 + number, bid=name, key=name)]).encode(), time.perf_counter()
            connection.request("POST", "/api/actions", body, headers)
            reply = json.load(connection.getresponse())
            if reply.get("events") != 1:
                warm.abort()
                sys.exit(f"the bid {name} was not recorded: {reply}")
            times.append((sent, time.perf_counter()))
            if number == 0:
                warm.wait()
        connection.close()
        return times[1:]

    with ThreadPoolExecutor(len(tokens)) as threads:
        times = [each for own in threads.map(client, range(len(tokens)), tokens) for each in own]
    seconds = max(answered for _, answered in times) - min(sent for sent, _ in times)
    percentiles = statistics.quantiles((1000 * (answered - sent) for sent, answered in times), n=100)
    return Run(len(times) / seconds, percentiles[49], percentiles[98])


def measure(new_location: Callable[[], str], options: argparse.Namespace) -> tuple[Run, Run]:
    bidders, market = [f"P{number}" for number in range(options.clients)], Market(new_location())
    with market.app:
        market.apply(*parties(" ".join(bidders)), line(100), monthly_auction())
        tokens = {bidder: Tokens(market.app.database).create("participant", bidder)[1] for bidder in bidders}
        command = "-c", "from ledger.cli.main import run; run()", "--db", market.location, "serve", "--port", "0"
        with serving(options.servers, *command) as ports:
            ours = send_bids(ports, tokens, options.bids)
        # Read from the events themselves, because a report could hide a bid that was recorded twice.
        found = Counter(
            each.event.bid for each in market.app.store.read() if type(each.event).__name__ == "BidSubmitted"
        )
        if found != Counter(f"{bidder}-{number}" for bidder in bidders for number in range(options.bids + 1)):
            sys.exit("a bid was lost, rejected or doubled")
        if findings := verify(market.app).findings:
            sys.exit(f"the ledger does not verify: {findings}")
    with serving(options.servers, "-m", "benchmarks.throughput", "--bare", new_location()) as ports:
        return ours, send_bids(ports, tokens, options.bids)


@contextmanager
def locations(database: str) -> Iterator[Callable[[], str]]:
    if database == "postgresql":
        with Server(durable=True) as server:
            yield server.new_schema
    else:
        with tempfile.TemporaryDirectory() as folder:
            yield lambda: str(Path(tempfile.mkdtemp(dir=folder)) / "ledger.db")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--bids", type=int, default=100, help="for each client, after one to warm up")
    parser.add_argument("--servers", type=int, default=1, help="processes in front of the one database")
    parser.add_argument("--repeats", type=int, default=3, help="the run with the median ratio is shown")
    parser.add_argument("--database", choices=["sqlite", "postgresql"], help="by default, both")
    parser.add_argument("--bare", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.bare:
        return serve_bare(options.bare)
    print("database    bids/s  median ms  p99 ms  bare requests/s  ratio")
    for database in [options.database] if options.database else ["sqlite", "postgresql"]:
        with locations(database) as new_location:
            runs = [measure(new_location, options) for _ in range(options.repeats)]
        ours, bare = sorted(runs, key=lambda run: run[0].per_second / run[1].per_second)[len(runs) // 2]
        figures = f"{ours.per_second:7.0f} {ours.median_ms:10.0f} {ours.p99_ms:7.0f} {bare.per_second:16.0f}"
        print(f"{database:10} {figures} {ours.per_second / bare.per_second:6.2f}")
    return print("Every bid was accepted exactly once, and each ledger verifies.")


if __name__ == "__main__":
    main()
