"""Finds whose code is inside the program, from the archives and headers that the build really used."""
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

# The compiler adds these itself, for -static-libstdc++ and -static-libgcc.
RUNTIME_ARCHIVES = ("libstdc++.a", "libgcc.a")


@dataclass
class Library:
    source: str  # Debian's source package
    version: str
    notice: Path
    is_linked: bool  # from a static archive; otherwise only its headers were read

    @property
    def licence(self) -> str:
        """The name that the notice gives to the licence of the files in general, if it gives one."""
        named = re.search(r"^Files:\s*\*\s*\n(?:.+\n)*?License:\s*(.+)", self.notice.read_text("utf-8"), re.MULTILINE)
        return named[1] if named else "see its notice"


def lines(*command: str | Path) -> list[str]:
    return subprocess.check_output(command, text=True).splitlines()


def packages_of(names: list[str], build: Path) -> set[str]:
    """Fails if a file from outside the project is no package's, since then its terms are unknown."""
    ours = (build, Path(__file__).resolve().parents[2])
    files = {(build / name).resolve() for name in set(names)}
    outside = [file for file in files if not any(file.is_relative_to(folder) for folder in ours)]
    return {line.split(": ")[0] for line in lines("dpkg-query", "--search", *outside)}


def libraries(build: Path) -> list[Library]:
    inputs = lines("ninja", "-C", build, "-t", "inputs", "emod")
    archives = [name for name in inputs if name.endswith(".a")]
    archives += [lines("c++", f"-print-file-name={name}")[0] for name in RUNTIME_ARCHIVES]
    objects = [name for name in inputs if name.endswith((".o", ".gch"))]
    headers = [line.strip() for line in lines("ninja", "-C", build, "-t", "deps", *objects) if line.startswith(" ")]
    linked = packages_of(archives, build)
    found: dict[str, Library] = {}
    for package in sorted(linked) + sorted(packages_of(headers, build)):
        name, source, version = lines("dpkg-query", "-Wf", "${Package}\n${source:Package}\n${source:Version}", package)
        found.setdefault(source, Library(source, version, Path("/usr/share/doc", name, "copyright"), package in linked))
    return [found[source] for source in sorted(found)]
