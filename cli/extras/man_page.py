"""The parts of man_page.1 that come from --help."""
import re

from help_text import Option, Usage


def escaped(text: str) -> str:
    text = text.replace("\\", r"\e").replace("'", r"\(aq")
    text = re.sub(r"(?<![\w-])--?[\w-]+", lambda flag: flag[0].replace("-", r"\-"), text)
    return r"\&" + text


def typed(text: str) -> str:
    """Bold for what is typed as it stands, and italics for what the user replaces."""
    def styled(word: re.Match[str]) -> str:
        return (r"\fI" if word[0].isupper() else r"\fB") + word[0].replace("-", r"\-") + r"\fR"
    return re.sub(r"[\w-]+", styled, text)


def item(term: str, description: str) -> str:
    return f".TP\n{typed(term)}\n{escaped(description[0].upper() + description[1:])}."


def items(options: list[Option]) -> str:
    return "\n".join(item(f"{', '.join(each.flags)} {each.value}".strip(), each.description) for each in options)


def values(usage: Usage, version: str) -> dict[str, str]:
    statuses = [status.split(" ", 1) for status in re.split(r", (?=\d )", usage.exit_status.rstrip("."))]
    return {
        "VERSION": version,
        "SUMMARY": usage.summary,
        "SYNOPSIS": "\n.br\n".join(typed(form.synopsis) for form in usage.forms),
        "COMMANDS": "\n".join(item(form.synopsis, form.description) for form in usage.forms),
        "OPTIONS": items(usage.options),
        "GLPSOL_OPTIONS": items(usage.glpsol_options),
        "EXIT_STATUS": "\n".join(item(number, meaning) for number, meaning in statuses),
    }
