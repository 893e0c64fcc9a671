"""Prints the licence notices of the Rust crates in the wheel, for python/licenses/THIRD-PARTY."""

import json
import re
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
TARGETS = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "aarch64-apple-darwin"]
NOTICE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice", re.IGNORECASE)
HEADER = """\
The native module holds the Rust crates below, and Rust's standard library, which is under the MIT
or the Apache-2.0 licence, copyright The Rust Project Developers. Where a crate offers the MIT
licence among others, it is used under that one. NOTICE has the crates that are under the LGPL.
"""


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def linked_crates() -> list[dict[str, Any]]:
    """Those of other authors. Macros and build scripts leave nothing of their own in the module."""
    tree = ["tree", "--package=lattice-lde-python", "--edges=normal,no-proc-macro", "--prefix=none"]
    lines = cargo(*tree, *(f"--target={target}" for target in TARGETS)).splitlines()
    linked = {tuple(line.split()[:2]) for line in lines}
    platforms = (f"--filter-platform={target}" for target in TARGETS)
    crates = json.loads(cargo("metadata", "--format-version=1", *platforms))["packages"]
    crates = [crate for crate in crates if (crate["name"], f"v{crate['version']}") in linked]
    return [crate for crate in crates if crate["source"] and "LGPL" not in crate["license"]]


def notices_of(crate: dict[str, Any]) -> list[str]:
    folder = Path(crate["manifest_path"]).parent
    files = sorted(path for path in folder.iterdir() if NOTICE_FILE.match(path.name))
    if any("MIT" in path.name.upper() for path in files) and " AND " not in crate["license"]:
        files = [path for path in files if "APACHE" not in path.name.upper()]
    texts = [path.read_text(encoding="utf-8") for path in files]
    # Some crates are published without their licence file.
    authors = ", ".join(crate["authors"]) or f"the developers of {crate['name']}"
    texts = [text for text in texts if len(text.splitlines()) > 1]
    return texts or [
        f"Copyright {authors}. Under the terms of {crate['license']}, as in this wheel."
    ]


def main() -> None:
    owners: dict[str, list[str]] = {}
    for crate in sorted(linked_crates(), key=lambda crate: str(crate["name"])):
        for text in notices_of(crate):
            plain = "\n".join(line.rstrip() for line in text.strip("\n").splitlines())
            owners.setdefault(plain, []).append(f"{crate['name']} ({crate['license']})")
    print(HEADER)
    for text, names in owners.items():
        print("=" * 100, *dict.fromkeys(names), "-" * 100, text, "", sep="\n")


if __name__ == "__main__":
    main()
