"""Runs the benchmarks and writes their figures into docs/benchmarks.md. Run it on a machine that is otherwise idle."""

import importlib
import os
import platform
import re
import sys
from importlib.metadata import version

from benchmarks.harness import ROOT, Figure
from infraplan.solver.library import scip_version

PAGE = ROOT / "docs" / "benchmarks.md"
NAMES = sorted(path.stem.removeprefix("bench_") for path in (ROOT / "benchmarks").glob("bench_*.py"))


def row(figure: Figure) -> str:
    verdict = {True: "yes", False: "**no**", None: ""}[figure.met]
    cells = (figure.case, figure.measured, figure.baseline, figure.target, verdict)
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


def record(name: str, figures: list[Figure]) -> None:
    machine = (
        f"Measured on {os.cpu_count()} cores ({platform.machine()}, {platform.system()}) with Python "
        f"{platform.python_version()}, SCIP {scip_version()} and Pyomo {version('pyomo')}."
    )
    head = ["| case | measured | baseline, same run | target | met |", "| --- | --- | --- | --- | --- |"]
    block = "\n".join([f"<!-- {name} -->", *head, *map(row, figures), "", machine, f"<!-- /{name} -->"])
    text, found = re.subn(f"<!-- {name} -->.*?<!-- /{name} -->", lambda _: block, PAGE.read_text("utf-8"), flags=re.S)
    PAGE.write_text(text if found else f"{text}\n## {name}\n\n{block}\n", "utf-8")


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Use any of: {', '.join(NAMES)}.")
    missed = 0
    for name in names or NAMES:
        print(name, flush=True)
        figures = []
        for figure in importlib.import_module(f"benchmarks.bench_{name}").measure():
            print(row(figure), flush=True)
            figures.append(figure)
        record(name, figures)
        missed += sum(figure.met is not None and not figure.met for figure in figures)
    print(f"Wrote {PAGE.relative_to(ROOT)}. Targets missed: {missed}.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
