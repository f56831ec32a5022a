"""The kinds of file that can be uploaded: what each form asks, and a template to start from."""

from collections.abc import Mapping
from typing import NamedTuple

from ledger.web.access.identity import Identity


class UploadKind(NamedTuple):
    title: str
    about: str
    options: str
    """These are the fields that its form shows first."""
    templates: Mapping[str, str]
    """Each file that the form takes has a template, which is a table's headings or a small example."""
    is_table: bool = True


CASE = """\
function mpc = case2
mpc.baseMVA = 100;
% bus, type (3 is the Reference Bus), and columns that are not used
mpc.bus = [
1 3 0 0 0 0 1 1 0 345 1 1.1 0.9;
2 1 0 0 0 0 1 1 0 345 1 1.1 0.9;
];
% from, to, r, x, b, rate A, rate B, rate C, tap, shift, in service, least angle, most angle
mpc.branch = [
1 2 0 0.1 0 100 100 100 0 0 1 -360 360;
];
"""
ACTIONS = """\
# Each line is an action. `tccledger actions` lists them all, with their fields.
- {action: register_participant, participant: ACME, credit_limit: 1000000, signed_statement: true}
"""
PRICES = "Time Stamp,Name,PTID,LBMP ($/MWHr),Marginal Cost Losses ($/MWHr),Marginal Cost Congestion ($/MWHr)\n"

UPLOADS = {
    "bids": UploadKind(
        "Bids",
        "A sheet of bids for a round. A price is dollars a MW for the whole term.",
        "auction round replace",
        {"files": "bidder,poi,pow,mw,price,bid,start,end\n"},
    ),
    "prices": UploadKind(
        "Day-Ahead prices",
        "NYISO's Day-Ahead LBMP files as they are published, or a ZIP of them.",
        "correct congestion_sign time_zone",
        {"files": PRICES},
    ),
    "holdings": UploadKind(
        "Holdings",
        "A portfolio of TCCs that were acquired elsewhere.",
        "holder replace",
        {"files": "holder,poi,pow,mw,start,end,tcc,hours,price\n"},
    ),
    "awards": UploadKind(
        "Published awards",
        "One holder's rows of NYISO's Summary of Awards. Its title lines can name the auction and the round.",
        "holder auction round correct",
        {"files": "Start Date,End Date,POI,POI Name,POW,POW Name,Award Type,TCCs Awarded,MCP\n"},
    ),
    "nodal-prices": UploadKind(
        "Published nodal prices",
        "NYISO's Nodal Price report. Its title lines can name the auction and the round.",
        "auction round correct",
        {"files": "Start Date,End Date,PTID,PTID Name,PTID Zone,Nodal Price\n"},
    ),
    "deflator": UploadKind(
        "Deflator", "The quarterly PCE deflator, as FRED publishes it.", "", {"files": "observation_date,deflator\n"}
    ),
    "network": UploadKind(
        "Network",
        "A MATPOWER or PSS/E case, with its points and limits. Loading a name again corrects that network.",
        "network reason no_contingencies",
        {
            "case": CASE,
            "points": "point,bus,weight,ptid,zone\n",
            "interfaces": "interface,branch,direction,min_mw,max_mw\n",
            "contingencies": "contingency,branch\n",
            "monitored": "from_bus,to_bus,circuit\n",
            "subsystems": "",
        },
        is_table=False,
    ),
    "actions": UploadKind(
        "Several actions at once",
        "A list of actions in YAML or JSON, as a script would send it. It is recorded all or nothing.",
        "actions",
        {"files": ACTIONS},
        is_table=False,
    ),
}


def uploads_for(identity: Identity) -> dict[str, UploadKind]:
    return {name: kind for name, kind in UPLOADS.items() if not identity.participant or name in ("bids", "actions")}


def template(identity: Identity, kind: str, file: str) -> tuple[str, str]:
    """Give its name and its text. A participant's bids are its own, so its sheet names no bidder."""
    text = UPLOADS[kind].templates[file]
    suffix = {CASE: "m", ACTIONS: "yaml"}.get(text, "csv")
    return f"{kind if file == 'files' else file}.{suffix}", text.removeprefix("bidder," * bool(identity.participant))
