"""Runs the examples of some Markdown pages as Sage would: those at its prompt, and the README's."""

import doctest
import importlib
import re
import sys
from pathlib import Path


def main(pages: list[Path]) -> int:
    # A session starts with these names. They must be loaded before any other part of Sage.
    names = vars(importlib.import_module("sage.all__sagemath_pari"))
    preparse = importlib.import_module("sage.repl.preparse").preparse
    runner = doctest.DocTestRunner()
    for page in pages:
        prompt = ">>>|sage:" if page.name == "README.md" else "sage:"
        blocks = re.findall(rf"^```\w*\n((?:{prompt}) .*?)^```", page.read_text(), re.M | re.S)
        session = re.sub("^sage:", ">>>", "\n".join(blocks), flags=re.M)
        test = doctest.DocTestParser().get_doctest(session, names, page.name, str(page), 0)
        for example in test.examples:
            example.source = preparse(example.source) + "\n"
        runner.run(test)
    failed, tried = runner.summarize(verbose=False)
    print(f"{tried - failed} of {tried} examples hold in Sage")
    return int(failed > 0 or tried == 0)


if __name__ == "__main__":
    sys.exit(main([Path(name) for name in sys.argv[1:]]))
