"""Reads the language's words from the grammar and from the table of built-in names."""
import re
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Vocabulary:
    declarations: list[str]  # param, minimize
    attributes: list[str]  # integer, default
    operators: list[str]  # sum, in, union
    commands: list[str]  # every other keyword
    naming_declarations: list[str]  # those that a name follows
    naming_commands: list[str]
    functions: list[str]
    constants: list[str]
    suffixes: list[str]


def rules(grammar: str) -> dict[str, str]:
    grammar = re.sub(r"//.*", "", grammar)
    return dict(re.findall(r"^(\w+)\s*:((?:'[^']*'|[^';])*);", grammar, re.MULTILINE))


def read_vocabulary(source: Path) -> Vocabulary:
    """A keyword's kind follows from the first of a few parser rules that uses it."""
    unsorted = set(re.findall(r"^KW_\w+\s*:\s*'(\w+)'", (source / "grammar/EmodLexer.g4").read_text("utf-8"), re.M))
    parser = rules((source / "grammar/EmodParser.g4").read_text("utf-8"))
    builtins = (source / "ir/builtins.cpp").read_text("utf-8")

    def take(*names: str) -> list[str]:
        words = {word for name in names for word in re.findall(r"'(\w+)'", parser[name])} & unsorted
        words -= {"if", "then", "else"}  # they are read as control, in an expression too
        unsorted.difference_update(words)
        return sorted(words)

    def table(kind: str) -> list[str]:
        return sorted(set(re.findall(rf'\{{"(\w+)", {kind}::', builtins)))

    operators = take("logical", "value")
    declarations = take("declaration")
    attributes = take("attribute", "direction")
    declarations += take("networkPart", "typePart")
    commands = sorted(unsorted)
    named = re.findall(r"('\w+'|keyword=\([^)]*\)) (?:\w+=)?(?:head|NAME)(?![\w?])", " ".join(parser.values()))
    naming = set(re.findall(r"'(\w+)'", " ".join(named)))
    return Vocabulary(declarations, attributes, operators, commands,
                      naming_declarations=sorted(naming.intersection(declarations)),
                      naming_commands=sorted(naming.intersection(commands)),
                      functions=table("Function"), constants=["Infinity", *table("Builtin")], suffixes=table("Suffix"))
