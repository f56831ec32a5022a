"""The command that shows the product at work."""

from pathlib import Path
from shlex import quote
from typing import Annotated

import typer

from ledger.cli.console import say

app = typer.Typer()


@app.command()
def demo(folder: Annotated[Path, typer.Argument(help="For the input files and ledger.db.")] = Path("demo")) -> None:
    """Write sample inputs, and run a season from auction to settlement."""
    from ledger.application import Application
    from ledger.demo.samples import MONTH, write_samples
    from ledger.demo.season import AUCTION, KEY, READER, TAMPERED, outcome, run_season, write_key_and_tampered_evidence
    from ledger.outputs.tables import as_text
    from projections.reporting import Query

    write_samples(folder)
    with Application(str(folder / "ledger.db"), create=True) as ledger:
        for step, count in run_season(ledger, folder):
            say(f"{step.file:<18} {step.story} ({f'{count} events' if count else 'already recorded'})")
        write_key_and_tampered_evidence(ledger, folder)
        rent_lines = ledger.report("charges", Query(kind="congestion_rent")).rows
        tables = {
            "The auction's rounds": ledger.report("rounds", Query()),
            "What the ISO owes each participant (a charge is negative)": outcome(ledger),
        }
    for title, table in tables.items():
        print(f"\n{title}\n\n{''.join(as_text(table))}", end="")
    suggestions = [
        f"report awards --auction {AUCTION} --round 1",
        f"report rents --month {MONTH} --participant GRANITE",
        f"explain {rent_lines[0][0] if rent_lines else 1}",
        f"what-if {quote(str(folder / 'try-a-late-transfer.yaml'))}",
        "report proposals",
        "verify",
        "serve",
    ]
    print(f"\nThe inputs are in {folder}. After editing them, delete its ledger.db and run the demo again. Try:\n")
    for suggestion in suggestions:
        print(f"  tccledger --db {quote(str(folder / 'ledger.db'))} {suggestion}")
    database, key, own, tampered = (quote(str(folder / name)) for name in ("ledger.db", KEY, "granite.jsonl", TAMPERED))
    print(f"\n{READER} can check what concerns it with no ledger. In {TAMPERED}, one digit of a charge was changed:\n")
    print(f"  tccledger --db {database} evidence --sign {key} --participant {READER} --output {own}")
    for file in (own, tampered):
        print(f"  tccledger verify {file} --public-key {key}.pub")
