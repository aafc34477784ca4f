"""The commands of docs/walkthrough.md, run in order against a running system."""

import re
import shlex
import sys
from pathlib import Path

import pytest

from planloop_cli.main import main

PAGE = Path(__file__).parents[2] / "docs" / "walkthrough.md"


def test_each_command_prints_what_the_page_shows(system, plant, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PLANLOOP_URL", system.url)
    monkeypatch.setenv("PLANLOOP_PLANT", plant)

    def output_of(words):
        if words[0] == "curl":
            return system.http.get(f"{words[1].removeprefix('$URL')}&plant={plant}").text
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as ended:
            main()
        printed = capsys.readouterr()
        assert ended.value.code == 0, printed.err
        return printed.out

    sessions = "".join(re.findall(r"```console\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL))
    steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", sessions, re.MULTILINE)
    assert len(steps) == sessions.count("$ ") > 0
    for line, shown in steps:
        printed = output_of(shlex.split(line)).lstrip("\ufeff").replace("\r", "")
        assert re.fullmatch(re.escape(shown).replace(r"\.\.\.", ".*"), printed, re.DOTALL), printed
