"""List the benchmarks, rerun one, or say which records are older than the code that they measure."""

import argparse
import ast
import signal
import subprocess
import sys
from collections import defaultdict

from benchmarks import records
from benchmarks.measured_code import imports

Rows = list[dict[str, str]]


def scripts() -> dict[str, str]:
    """Each script that writes a record, with the first paragraph of its docstring."""
    return {
        f"{path.parent.name}.{path.stem}": (ast.get_docstring(ast.parse(source)) or "").partition("\n\n")[0]
        for path in sorted((records.ROOT / "benchmarks").glob("*/*.py"))
        if "benchmarks.records" in imports(source := path.read_bytes())
    }


def rows_by_script() -> dict[str, dict[str, Rows]]:
    found: dict[str, dict[str, Rows]] = defaultdict(lambda: defaultdict(list))
    for path in sorted(records.RESULTS.glob("*.tsv")):
        for row in records.load(path.stem).values():
            found[row.get("benchmark") or "unknown"][path.stem].append(row)
    return found


def show_list() -> int:
    recorded = rows_by_script()
    for name, summary in scripts().items():
        print(f"{name}\n    {' '.join(summary.split())}")
        for record, rows in recorded[name].items():
            outdated = sum(map(records.is_outdated, rows))
            print(
                f"    record {record}: {f'{outdated} of {len(rows)} rows outdated' if outdated else 'current'}"
            )
        if not recorded[name]:
            print("    no record yet")
    return 0


def show_outdated() -> int:
    outdated = [
        (script, record, row["version"], row["scenario"])
        for script, written in sorted(rows_by_script().items())
        for record, rows in written.items()
        for row in rows
        if records.is_outdated(row)
    ]
    if not outdated:
        print("Every record was measured with today's code.")
        return 0
    for line in [("benchmark", "record", "version", "scenario"), *outdated]:
        print(*line, sep="\t")
    return 1


def rerun(name: str, options: list[str]) -> int:
    if name not in scripts():
        print(f"there is no benchmark '{name}'; 'python -m benchmarks' lists them", file=sys.stderr)
        return 2
    status = subprocess.run(
        [sys.executable, "-m", f"benchmarks.{name}", *options], cwd=records.ROOT
    ).returncode
    records.redraw_pages()  # A run that failed may have recorded some rows first.
    return status


def main(words: list[str]) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    actions = parser.add_subparsers(dest="action")
    actions.add_parser("list", help="the benchmarks and the state of their records (the default)")
    actions.add_parser("outdated", help="the rows whose code has changed; exits 1 if there are any")
    run = actions.add_parser("run", help="rerun a benchmark, and redraw the docs' tables")
    run.add_argument("name", help="such as codes.vt_speed")
    run.add_argument("options", nargs=argparse.REMAINDER, help="the benchmark's own, such as --help")
    arguments = parser.parse_args(words)
    if arguments.action == "run":
        return rerun(arguments.name, arguments.options)
    return show_outdated() if arguments.action == "outdated" else show_list()


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # A list that is piped to `head` ends quietly.
    sys.exit(main(sys.argv[1:]))
