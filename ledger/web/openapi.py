"""The parts of the OpenAPI document that FastAPI cannot see, because our own validation reads the requests."""

from typing import Any

from pydantic import BaseModel, Field, TypeAdapter

from domain.registry import action_types
from ledger.inputs.schema import any_action
from ledger.web.listing import MEDIA_TYPES
from ledger.web.requests import SYNONYMS

Document = dict[str, Any]


class Refusal(BaseModel):
    problems: list[str] = Field(description="Each names its place, its cause and any tariff rule.")
    codes: list[str] = Field([], description="Each problem has a code, which stays the same when its message changes.")


REFUSALS: dict[int | str, Document] = {
    status: {"model": Refusal, "description": description}
    for status, description in {
        401: "The token is missing, unknown or revoked.",
        403: "Outside the token's role.",
        404: "There is no such thing, or none that this token may see.",
        413: "The body is too large.",
        422: "Refused. Nothing was recorded.",
        503: "The database failed.",
    }.items()
}
_ROW = {"type": "object", "additionalProperties": {"type": ["string", "integer", "boolean", "null"]}}
ROWS: dict[int | str, Document] = {
    200: {
        "description": "The rows.",
        "content": {media_type: {} for media_type in MEDIA_TYPES.values()}
        | {"application/json": {"schema": {"type": "array", "items": _ROW}}},
        "headers": {
            name: {"description": description, "schema": {"type": "string"}}
            for name, description in {
                "X-Total-Count": "The number of rows on all pages.",
                "X-Ledger-Position": "The position that the rows were read at.",
                "X-Ledger-Hash": "The hash at that position, which participants are not shown.",
                "Link": "The next page, if there is one.",
            }.items()
        },
    }
}
ACTIONS_BODY = {
    "requestBody": {
        "required": True,
        "content": {
            "application/json": {"schema": {"type": "array", "items": {"$ref": "#/components/schemas/Action"}}}
        },
    }
}


def query_parameters(model: type[BaseModel]) -> Document:
    spellings = {name: spelling for spelling, name in SYNONYMS.items()}
    return {
        "parameters": [
            {
                "name": spellings.get(name, name),
                "in": "query",
                "description": schema.get("description", "A filter, if the report takes it."),
                "schema": schema.get("anyOf", [schema])[0],
            }
            for name, schema in model.model_json_schema()["properties"].items()
        ]
    }


def action_schemas() -> Document:
    union = TypeAdapter(any_action()).json_schema(ref_template="#/components/schemas/{model}")
    schemas: Document = union.pop("$defs")
    for kind in action_types().values():
        schemas[kind.__name__].setdefault("required", []).append("action")
    return {**schemas, "Action": union}
