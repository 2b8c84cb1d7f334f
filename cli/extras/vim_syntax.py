"""The parts of syntax.vim that come from the grammar."""
from dataclasses import asdict

from vocabulary import Vocabulary


def values(words: Vocabulary) -> dict[str, str]:
    return {kind.upper(): r"\%(" + r"\|".join(names) + r"\)" for kind, names in asdict(words).items()}
