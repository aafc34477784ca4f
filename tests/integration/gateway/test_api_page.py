"""The examples of docs/api.md, run in order by a shell."""

import json
import re
import shlex
import subprocess
from pathlib import Path

from tests.support.servers import program

PAGE = Path(__file__).parents[3] / "docs" / "api.md"
EXAMPLE = re.compile(r"```sh\n(.*?)```\n```json\n(.*?)```", re.DOTALL)


def only(shown, answer):
    """The answer, cut down to the fields that the page shows."""
    if isinstance(shown, dict) and isinstance(answer, dict):
        return {name: only(shown[name], answer[name]) for name in shown.keys() & answer.keys()}
    if isinstance(shown, list) and isinstance(answer, list) and len(shown) == len(answer):
        return list(map(only, shown, answer))
    return answer


def test_each_example_gets_the_answer_that_the_page_shows(system, plant, tmp_path):
    text = PAGE.read_text().replace("{main}", f"{{{plant}}}")
    if not system.redis_url.startswith("unix://"):
        text = text.replace('-s "$SOCKET"', f"-u {system.redis_url.replace('//:', '//default:')}")
    examples = EXAMPLE.findall(text)
    assert len(examples) == text.count("```sh") > 0
    program("redis-cli")
    setup = f"""
        URL={system.url} SOCKET={shlex.quote(system.redis_url.removeprefix("unix://"))}
        curl() {{ {program("curl")} -sS --noproxy '*' --url-query plant={plant} "$@"; }}
    """
    for script, shown in examples:
        output = subprocess.check_output(["sh", "-ec", setup + script], cwd=tmp_path)
        assert only(json.loads(shown), json.loads(output)) == json.loads(shown), script
