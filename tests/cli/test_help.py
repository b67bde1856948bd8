import re

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from pdpdsl.cli import app

COMMANDS = get_command(app).commands


def page(*words, code=0):
    ran = CliRunner().invoke(app, list(words), prog_name="pdpdsl", env={"COLUMNS": "80"})
    assert ran.exit_code == code
    return ran.output


@pytest.mark.parametrize("name", COMMANDS)
def test_a_page_describes_every_flag_and_shows_no_python(name):
    text = page(name, "--help")
    assert text.startswith(f"Usage: pdpdsl {name} ")
    assert not re.search(r"[<>{}]|\b(int|float|bool|str|Path|None|True|False|INTEGER|FLOAT|TEXT)\b", text)
    assert max(map(len, text.splitlines())) <= 80
    for param in COMMANDS[name].params:
        assert param.help.endswith(".")
        assert param.help in " ".join(text.split())
        assert [flag for flag in param.opts if flag.startswith("-") and flag not in text] == []


def test_choices_defaults_and_required_flags_are_shown():
    solve, simulate = (" ".join(page(name, "--help").split()) for name in ("solve", "simulate"))
    assert "--driver auto|exact|ga|aco|sa" in solve
    assert "--workers N How many cores to use. Default: all." in solve
    assert simulate.startswith("Usage: pdpdsl simulate SPEC --plan RESULT.json [OPTIONS]")
    assert "Default: 10000." in simulate


def test_without_a_command_the_commands_are_listed():
    for text in (page("--help"), page(code=2)):
        assert re.findall(r"(?m)^  (\w+) ", text) == list(COMMANDS)
