"""Schemathesis against the served OpenAPI schema. EXAMPLES=100 makes it a long run."""

import os
import socket
import subprocess
import sys
import threading

import uvicorn

from tests.samples import PROBLEM, TOKEN, asking_home

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
PHASES = "examples,coverage,fuzzing" if "EXAMPLES" in os.environ else "examples,fuzzing"
CONFIG = """
[parameters]
home_id = "{home}"
device_id = "dryer"
preference_id = "{preference}"
search_id = "{search}"
question_id = "{question}"

[[operations]]
include-operation-id = ["delete_home", "replace_home", "delete_device"]
parameters = {{ home_id = "{spare}" }}
"""


def test_no_request_gets_a_5xx_or_a_reply_that_breaks_the_schema(app, api, create, tmp_path, monkeypatch):
    # Made-up addresses must not be contacted. Everything else that sends is a chore, and those are off.
    monkeypatch.setattr("app.api.connections.fetch", lambda *_: None)
    home, spare = create(asking_home()), create(asking_home())
    search = api.post("/searches", json={"problem": PROBLEM, "strategy": "com"}).json()["id"]
    question = api.get(f"{home}/question").json()
    config = CONFIG.format(
        home=home[7:], spare=spare[7:], search=search, question=question["id"], preference=question["preference"]
    )
    (tmp_path / "schemathesis.toml").write_text(config)

    server = uvicorn.Server(uvicorn.Config(app, lifespan="off", log_level="error", ws="none"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/openapi.json"
        (thread := threading.Thread(target=server.run, args=[[listener]])).start()
        command = [sys.executable, "-m", "schemathesis.cli", "run", url, "--header", f"Authorization: Bearer {TOKEN}"]
        command += ["--checks", CHECKS, "--seed", "0", "--phases", PHASES, "--no-color"]
        command += ["--max-examples", os.environ.get("EXAMPLES", "10"), "--suppress-health-check", "all"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        server.should_exit = True
        thread.join()
    assert done.returncode == 0, done.stdout[-12000:] + done.stderr
    assert " passed" in done.stdout
