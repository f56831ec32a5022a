"""The `tccledger` command, which `python -m tccledger` also runs."""

from ledger.cli.main import run

__all__ = ["run"]

if __name__ == "__main__":
    run()
