"""How much of lvlib a lesson loads. Run `python start.py bench size`."""

import ast
import importlib
import sys
from pathlib import Path

import lvlib as lv

TARGET = 2500


def count_lines(path):
    """The lines of code, without blank lines, comments and docstrings; and all lines."""
    text = path.read_text(encoding="utf-8")
    lines = [line.strip() for line in text.splitlines()]
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            lines[node.lineno - 1 : node.end_lineno] = [""] * (node.end_lineno - node.lineno + 1)
    return sum(bool(line) and not line.startswith("#") for line in lines), len(lines)


def report(what):
    modules = [module for name, module in sys.modules.items() if name.split(".")[0] == "lvlib"]
    counts = [count_lines(Path(module.__file__)) for module in modules]
    code, everything = map(sum, zip(*counts, strict=True))
    print(f"| {what} | {code:,} | {everything:,} | {code / TARGET:.2f} |")


if __name__ == "__main__":
    print(f"| loaded | lines of code | all lines | code ÷ {TARGET:,} |\n|---|---|---|---|")
    importlib.import_module("lvlib.plots.figure")  # which the first still picture loads
    report("models, pictures and explorers")
    fitting = lv.fit, lv.compare, lv.posterior
    report("and fitting")
    reading = lv.read_series
    report("and reading files")
