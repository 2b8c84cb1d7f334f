"""Reads what `emod --help` prints."""
import re
from dataclasses import dataclass


@dataclass
class Form:
    """A line under "Usage:", such as `emod solve MODEL [DATA...]`."""
    synopsis: str
    description: str

    @property
    def command(self) -> str:
        word = re.match(r"emod \[?([a-z]+)\b", self.synopsis)
        return word[1] if word else ""


@dataclass
class Option:
    flags: list[str]
    value: str  # such as FILE, N or a|b; empty for a plain flag
    description: str

    @property
    def takes_file(self) -> bool:
        return re.match(r"FILE|OUT|MODEL|DIR|FOLDER", self.value) is not None

    @property
    def choices(self) -> list[str]:
        return self.value.split("|") if "|" in self.value else []


@dataclass
class Usage:
    summary: str
    forms: list[Form]
    options: list[Option]
    glpsol_options: list[Option]
    exit_status: str

    @property
    def commands(self) -> list[Form]:
        return [form for form in self.forms if form.command]


def entries(lines: str) -> list[tuple[str, str]]:
    """Each entry's left and right column. The right one may go on, or begin, on a further line."""
    joined = re.sub(r"\n {8,}", "  ", lines)
    found = []
    for line in joined.splitlines():
        left, _, right = line.strip().partition("  ")
        if not right:
            raise SystemExit(f"emod --help: '{left}' needs a description, after two spaces")
        found.append((left, " ".join(right.split())))
    return found


def option(left: str, description: str) -> Option:
    parts = re.fullmatch(r"(-[\w-]+(?:, -[\w-]+)*)(?: (\S+))?", left)
    if not parts:
        raise SystemExit(f"emod --help: '{left}' should be one option, as in '-d, --data FILE'")
    return Option(parts[1].split(", "), parts[2] or "", description)


def read_help(text: str) -> Usage:
    sections = dict(paragraph.split(":", 1) for paragraph in text.strip().split("\n\n"))

    def table(heading: str) -> list[tuple[str, str]]:
        return entries(sections.pop(heading).lstrip("\n"))

    usage = Usage(summary=sections.pop("emod").strip(),
                  forms=[Form(*entry) for entry in table("Usage")],
                  options=[option(*entry) for entry in table("Options")],
                  glpsol_options=[option(*entry) for entry in table("Options after -m")],
                  exit_status=" ".join(sections.pop("Exit status").split()))
    if sections:
        raise SystemExit(f"emod --help: {__file__} does not know the section '{next(iter(sections))}'")
    return usage
