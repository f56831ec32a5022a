"""Every type of stored event, with no rule. The classes of `domain` write them, and a test holds the two equal."""

# ruff: noqa: F403
from ledger.format.events.accounts import *
from ledger.format.events.auctions import *
from ledger.format.events.capacity import *
from ledger.format.events.controls import *
from ledger.format.events.core import *
from ledger.format.events.disputes import *
from ledger.format.events.fixed_price import *
from ledger.format.events.holdings import *
from ledger.format.events.incremental import *
from ledger.format.events.network import *
from ledger.format.events.notices import *
from ledger.format.events.participants import *
from ledger.format.events.settlement import *
from ledger.format.events.trading import *
