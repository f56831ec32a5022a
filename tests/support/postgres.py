"""A throw-away PostgreSQL server, reached only through a socket in its own temporary folder."""

import itertools
import os
import shutil
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path


def programs():
    """The folder of the server's programs, which Debian keeps off the PATH."""
    on_path = shutil.which("initdb")
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    return Path(on_path).resolve().parent if on_path else debian[-1].parent if debian else None


def what_is_missing():
    if not find_spec("psycopg"):
        return "psycopg is not installed (the extra `postgres`)"
    return None if programs() else "PostgreSQL's server programs (initdb, pg_ctl) are not installed"


class Server:
    def __init__(self, durable=False):
        """Tests crash the server but never the machine, so they need no flush to disk."""
        self.durable = durable
        self.folder = Path(tempfile.mkdtemp(prefix="tccledger-pg-"))
        self.data, self.serial = self.folder / "data", itertools.count(1)
        # The server refuses to run as root.
        self.user = "postgres" if os.geteuid() == 0 else None
        if self.user:
            shutil.chown(self.folder, self.user)

    def __enter__(self):
        self._run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
        with (self.data / "postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = ''\nport = 5432\nunix_socket_directories = '{self.folder}'\n")
            settings.write(f"fsync = {self.durable}\n")
        (self.data / "pg_hba.conf").write_text("local all postgres trust\nlocal all all scram-sha-256\n")
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        self._run("pg_ctl", "start", "--log", self.folder / "log")

    def crash(self):
        """Stops at once, with no checkpoint, so that the next start has to recover."""
        self._run("pg_ctl", "stop", "--mode=immediate")

    def address(self, database="postgres", user="postgres"):
        return f"postgresql://{user}@/{database}?host={self.folder}&port=5432"

    def new_database(self, options=""):
        name = f"ledger{next(self.serial)}"
        self.sql(f"CREATE DATABASE {name} {options}")
        return name

    def new_schema(self):
        """The address of an empty schema, which is quicker to make than a database."""
        name = f"ledger{next(self.serial)}"
        self.sql(f"CREATE SCHEMA {name}")
        return f"{self.address()}&schema={name}"

    def sql(self, statement, database="postgres"):
        import psycopg

        with psycopg.connect(self.address(database), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None

    def _run(self, program, *words):
        command = [programs() / program, "--pgdata", self.data, *words]
        done = subprocess.run(command, user=self.user, cwd=self.folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
