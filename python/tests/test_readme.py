"""Runs the README's examples. Its Rust example is a doctest, and scripts/check-install follows its
lines on installing."""

import doctest
import re
import subprocess

import pytest

pytestmark = pytest.mark.version_independent


def blocks(root, language, page="README.md"):
    found = re.findall(rf"```{language}\n(.*?)```", (root / page).read_text(), re.DOTALL)
    assert found
    return found


def test_every_example_is_of_a_kind_that_is_run(root):
    fences = re.findall(r"^```(\w*)", (root / "README.md").read_text(), re.MULTILINE)
    assert set(fences[::2]) <= {"sh", "console", "pycon", "rust"}
    commands = [line.split("#")[0].strip() for line in "".join(blocks(root, "sh")).splitlines()]
    assert commands == [
        "cargo install --locked --path .",
        "pip install .",
        "scripts/web",
        "scripts/test",
    ]


def test_the_examples_print_what_is_shown(root):
    for step in re.split(r"^\$ ", "".join(blocks(root, "console")), flags=re.MULTILINE)[1:]:
        command, shown = step.split("\n", 1)
        ran = subprocess.run(
            command, shell=True, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        assert (ran.returncode, ran.stdout) == (0, shown), command


@pytest.mark.parametrize("page", ["README.md", "docs/staircase.md"])
def test_the_python_examples_print_what_is_shown(root, page):
    text = "".join(blocks(root, "pycon", page))
    examples = doctest.DocTestParser().get_doctest(text, {}, "", "", 0)
    assert doctest.DocTestRunner().run(examples) == (0, len(examples.examples))
