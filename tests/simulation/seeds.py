"""The markets that a run of the laws' tests goes through. docs/laws.md describes the long mode."""

import os

FIRST_SEED = int(os.environ.get("TCCLEDGER_LAWS_SEED", "0"))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("TCCLEDGER_LAWS_MARKETS", "3")))
