import re
import subprocess
import sys
from pathlib import Path

import schemathesis

from ladr_lite.api.routing import PREFIXES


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
    run = subprocess.run(
        [Path(sys.executable).with_name("schemathesis"), "run", *arguments],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout[-5000:] + run.stderr
