"""Models as JSON Schema, under their public names."""

import json
import re
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, models_json_schema

from ladr_lite.api.schema_names import public_name

Json = dict[str, Any]
Use = tuple[type[BaseModel], JsonSchemaMode]


class _WithoutFieldTitles(GenerateJsonSchema):
    """A generator names a class after a field's title, and many fields would share one."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schemas_of(uses: Iterable[Use], root: str) -> tuple[dict[Use, Json], Json]:
    """A reference for each model, and every schema by name. `root` is where the schemas will stand."""
    uses = list(dict.fromkeys(uses))
    references, found = models_json_schema(
        uses, ref_template=root + "{model}", schema_generator=_WithoutFieldTitles
    )

    def renamed(part: Json) -> Json:
        text = re.sub(rf"(?<={re.escape(root)})\w+", lambda name: public_name(name[0]), json.dumps(part))
        return dict(json.loads(text))

    schemas = {
        public_name(name): renamed(schema) | {"title": public_name(name)}
        for name, schema in found["$defs"].items()
    }
    assert len(schemas) == len(found["$defs"]), "Two schemas have one public name"
    return {use: renamed(references[use]) for use in uses}, schemas


def used_by(part: Json, schemas: Json, root: str) -> Json:
    used: Json = {}
    while wanted := set(re.findall(rf"{re.escape(root)}(\w+)", json.dumps([part, used]))) - set(used):
        used |= {name: schemas[name] for name in wanted}
    return dict(sorted(used.items()))


def standalone(model: type[BaseModel]) -> Json:
    use: Use = (model, "serialization")
    references, schemas = schemas_of([use], "#/$defs/")
    own = schemas.pop(references[use]["$ref"].rpartition("/")[2])
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **own, "$defs": schemas}
