"""A document as one HTML page that prints well, and loads nothing."""

from decimal import Decimal

from jinja2 import Environment, PackageLoader, StrictUndefined

from ledger.outputs.documents.document import Document
from ledger.outputs.tables import readable

_TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_TEMPLATES.filters["readable"] = readable
_TEMPLATES.tests["numeric"] = lambda cell: isinstance(cell, int | Decimal)


def as_page(document: Document) -> str:
    return _TEMPLATES.get_template("document.html").render(document=document)
