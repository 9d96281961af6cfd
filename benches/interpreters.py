"""Find or build the interpreters that are measured."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from measure import SetupError


@dataclass(frozen=True)
class Interpreter:
    label: str
    command: tuple[str, ...]
    suffix: str
    compiles: bool = False  # To native code.


RIVALS = {
    "lua": Interpreter("lua5.4", ("lua5.4",), ".lua"),
    "luajit-joff": Interpreter("luajit -joff", ("luajit", "-joff"), ".lua"),
    "luajit": Interpreter("luajit", ("luajit",), ".lua", compiles=True),
    "python": Interpreter("python3", ("python3",), ".py"),
    "node-jitless": Interpreter("node --jitless", ("node", "--jitless"), ".js"),
    "node": Interpreter("node", ("node",), ".js", compiles=True),
}


def find_rivals(keys: list[str]) -> dict[str, Interpreter]:
    found: dict[str, Interpreter] = {}
    for key in keys:
        rival = RIVALS[key]
        name, *flags = rival.command
        # The system's build goes first: a version manager's starts through a slow shim, and is
        # often built without profile-guided optimization.
        path = shutil.which(name, path=os.defpath) or shutil.which(name)
        if path:
            found[key] = replace(rival, command=(path, *flags))
        else:
            print(f"note: skipping {rival.label}; install {name} to include it", file=sys.stderr)
    return found


def given_yalo(path: Path, label: str = "yalo") -> Interpreter:
    if not (path.is_file() and os.access(path, os.X_OK)):
        raise SetupError(f"{path} is not an executable file; give the path of a yalo binary")
    return Interpreter(label, (str(path.absolute()),), ".yalo")


def without_jit(yalo: Interpreter) -> Interpreter:
    """The same binary as an interpreter alone, which is all that one without the flag has."""
    command = (*yalo.command, "--no-jit")
    trial = subprocess.run([*command, "-e", "0"], stdin=subprocess.DEVNULL, capture_output=True)
    if trial.returncode != 0:
        return yalo
    return replace(yalo, label=f"{yalo.label} --no-jit", command=command)


def build_yalo() -> Interpreter:
    if not shutil.which("cargo"):
        raise SetupError("cargo is not on PATH; install Rust, or name a binary with --yalo")
    # Cargo's messages say where the binary is, wherever the target directory has been moved.
    build = subprocess.run(
        ["cargo", "build", "--release", "--message-format=json-render-diagnostics"],
        cwd=Path(__file__).resolve().parent.parent,
        stdout=subprocess.PIPE,
        text=True,
    )
    if build.returncode == 0:
        for message in map(json.loads, build.stdout.splitlines()):
            if message.get("executable") and message["target"]["name"] == "yalo":
                return given_yalo(Path(message["executable"]))
    raise SetupError("`cargo build --release` made no yalo; mend the build, or pass --yalo")
