import re
import subprocess
import sys
from pathlib import Path

import schemathesis

from ladr_lite.api.routing import PREFIXES
from tests.support.calls import PASSWORD


def test_the_document_is_valid_and_lists_exactly_the_routes(ladr):
    document = ladr.get("/openapi.json", None)
    schemathesis.openapi.from_dict(document).validate()
    served = {
        (method.lower(), re.sub(r"<[^>]+>", "{}", rule.rule))
        for rule in ladr.app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith(PREFIXES)
    }
    paths = document["paths"]
    assert served == {(method, re.sub(r"{\w+}", "{}", path)) for path in paths for method in paths[path]}


def test_generated_requests_get_documented_replies(server, tmp_path):
    server.send()
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    arguments = [f"{server.url}/api/v1/openapi.json", "--url", server.url, "--checks", checks]
    arguments += ["--header", f"Authorization: Bearer {server.token('admin')}", "--seed", "10150"]
    arguments += ["--max-examples", "6", "--phases", "examples,fuzzing", "--suppress-health-check", "all"]
    arguments += ["--exclude-path", "/api/v1/me/faults"]  # it would order a 503 for its own next read
    run = subprocess.run(
        [Path(sys.executable).with_name("schemathesis"), "run", *arguments],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout[-5000:] + run.stderr


def test_the_schemas_keep_their_plain_names(ladr):
    """Add a new schema's name to the file. Never remove or change one: generated clients use them."""
    schemas = ladr.get("/openapi.json", None)["components"]["schemas"]
    assert list(schemas) == Path(__file__).with_name("schema_names.txt").read_text().split()
    assert [name for name, schema in schemas.items() if schema["title"] != name or not name.isalpha()] == []


def test_the_ogc_definition_is_valid_openapi_3_0_with_the_standards_parameters(ladr):
    document = ladr.request("GET", "/ogc/api", auth=("rcc", PASSWORD)).json()
    schemathesis.openapi.from_dict(document).validate()
    items = document["paths"]["/ogc/collections/{collection}/items"]["get"]
    parameters = {one["name"]: one for one in items["parameters"]}
    box = parameters["bbox"]
    assert (box["schema"]["type"], box["schema"]["minItems"], box["explode"]) == ("array", 4, False)
    assert parameters["limit"]["schema"] == {"type": "integer", "minimum": 1, "maximum": 1000, "default": 100}
