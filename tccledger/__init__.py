"""The public Python API is `Ledger`, `Refused` and, for followers, `LedgerApplication`. All else is internal."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ledger.application import Application as LedgerApplication
    from tccledger._ledger import Ledger, Refused

__all__ = ["Ledger", "LedgerApplication", "Refused"]


def __getattr__(name: str) -> Any:
    """The API loads on first use, because the command lies inside this package and must start quickly."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from domain.core.errors import Refused
    from ledger.application import Application
    from tccledger._ledger import Ledger

    return {"Ledger": Ledger, "LedgerApplication": Application, "Refused": Refused}[name]


def __dir__() -> list[str]:
    return __all__
