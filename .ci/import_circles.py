"""Fails if the files of a crate import each other in a circle. It takes the crates' src folders."""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]


def module_of(file: Path, root: Path) -> Module:
    """The path of the module that a file holds."""
    parts = file.relative_to(root).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("lib", "main", "mod") else parts


def paths(text: str) -> list[str]:
    """All paths in some code, with groups such as a::{b, c} written out."""
    code = re.sub(r"//.*", "", text).partition("#[cfg(test)]\nmod tests {")[0]
    group = re.compile(r"([\w:]+::)\{([^{}]*)\}")
    while group.search(code):
        code = group.sub(lambda m: ",".join(m[1] + it.strip() for it in m[2].split(",")), code)
    return re.findall(r"\w+(?:::\w+)+", code)


def imports(module: Module, text: str, modules: set[Module]) -> set[Module]:
    """The other files that a file names. A name that the crate's root re-exports is the root's."""
    found = set()
    for path in paths(text):
        base, parts = module, path.split("::")
        if parts[0] == "crate":
            base, parts = (), parts[1:]
        while parts and parts[0] == "super":
            base, parts = base[:-1], parts[1:]
        while parts and (*base, parts[0]) in modules:
            base, parts = (*base, parts[0]), parts[1:]
        found.add(base)
    return found - {module}


for root in map(Path, sys.argv[1:]):
    files = {module_of(file, root): file for file in root.rglob("*.rs")}
    graph = {it: imports(it, file.read_text(), set(files)) for it, file in files.items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        sys.exit("an import circle: " + " <- ".join(str(files[it]) for it in error.args[1]))
