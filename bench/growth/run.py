#!/usr/bin/env python3
"""Run each program of a TOML file at a size N and at 10 N, and list those whose cost grows too fast.

A case has a size `n`, optional `flags`, and files, in which @N@ stands for the size and
<<text|separator>> for that text N times, with @I@ counting from 1.

Usage: run.py BINARY CASES.toml [FLAGS FOR `bdi-transpile run`]
"""
import re
import resource
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

MOST_GROWTH = 20
# Below this many seconds a ratio is mostly noise.
QUICK = 0.2


def sized(text: str, size: int) -> str:
    def repeat(match: re.Match[str]) -> str:
        return match[2].join(match[1].replace("@I@", str(i)) for i in range(1, size + 1))

    return re.sub(r"<<(.*?)\|(.*?)>>", repeat, text, flags=re.DOTALL).replace("@N@", str(size))


def seconds(binary: str, case: dict[str, Any], size: int, flags: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in case["files"].items():
            Path(folder, name).write_text(sized(text, size), "utf-8")
        command = [binary, "run", folder, "--virtual-time", "--timeout", "60", *case.get("flags", []), *flags]
        if "--interpret" not in flags:
            subprocess.run([*command, "--max-cycles", "1"], check=False, capture_output=True, cwd=folder)
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        done = subprocess.run(command, check=False, capture_output=True, cwd=folder)
        spent = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        return spent if done.returncode == 0 else float("inf")


def main() -> int:
    binary, cases, *flags = sys.argv[1:]
    binary = str(Path(binary).resolve())
    passed = failed = 0
    for name, case in tomllib.loads(Path(cases).read_text("utf-8")).items():
        small, large = (seconds(binary, case, case["n"] * scale, flags) for scale in (1, 10))
        if large < QUICK or large <= MOST_GROWTH * small < float("inf"):
            passed += 1
        else:
            failed += 1
            print(f"FAIL {name}: {small:.2f} s, and {large:.2f} s at ten times the size", flush=True)
    print(f"{passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
