"""The folders of programs that are compared with their twins, and the targets for each."""

from dataclasses import dataclass
from pathlib import Path

from interpreters import Interpreter, find_rivals
from measure import RunFailed, SetupError, run_checked

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Limits:
    """The most that Yalo's time may be of one rival's."""

    mean: float | None
    worst: float
    strict: bool = False


@dataclass(frozen=True)
class Suite:
    folder: Path
    limits: dict[str, Limits]  # By rival.

    def names(self) -> list[str]:
        return sorted(path.stem for path in self.folder.glob("*.yalo"))

    def source(self, name: str, interpreter: Interpreter) -> Path:
        return self.folder / (name + interpreter.suffix)

    def has_twins(self, names: list[str], rival: Interpreter) -> bool:
        return any(self.source(name, rival).is_file() for name in names)

    def expected(self, name: str, timeout: int) -> str:
        """What the program must print: NAME.out, or else what its Lua twin prints."""
        stored = self.folder / f"{name}.out"
        if stored.is_file():
            return stored.read_text()
        lua = find_rivals(["lua"]).get("lua")
        if not (lua and self.source(name, lua).is_file()):
            raise SetupError(f"{stored} is missing; add it, or a {name}.lua for lua5.4 to run")
        twin = self.source(name, lua)
        try:
            return run_checked((*lua.command, str(twin)), None, timeout)
        except RunFailed as reason:
            raise SetupError(f"{twin}, which gives the expected output, {reason}") from None


def feature_suite(folder: Path) -> Suite:
    return Suite(folder, {"lua": Limits(0.7, 1.2), "luajit": Limits(1.5, 4)})


FEATURES = feature_suite(HERE / "features")
PLAIN = Suite(
    HERE / "programs",
    {"lua": Limits(0.75, 1.25), "python": Limits(None, 1, strict=True), "luajit": Limits(1, 2)},
)
