"""Makes the man page, the shell completions and the highlighters, laid out as under a prefix's share/ folder.

usage: generate.py PROGRAM FOLDER

The first two come from the program's --help, and the highlighters from the grammar, so nothing is listed twice.
"""
import re
import shutil
import subprocess
import sys
from pathlib import Path

import completions
import man_page
import vim_syntax
import vscode_extension
from help_text import read_help
from vocabulary import read_vocabulary

HERE = Path(__file__).resolve().parent


def filled(template: str, values: dict[str, str]) -> bytes:
    """The template, with each @NAME@ replaced."""
    return re.sub(r"@([A-Z_]+)@", lambda name: values[name[1]], (HERE / template).read_text("utf-8")).encode()


def main(program: str, folder: Path) -> None:
    usage = read_help(subprocess.check_output([program, "--help"], text=True))
    version = subprocess.check_output([program, "--version"], text=True).split()[-1]
    words = read_vocabulary(HERE.parents[1])
    files = {
        "man/man1/emod.1": filled("man_page.1", man_page.values(usage, version)),
        "bash-completion/completions/emod": filled("completion.bash", completions.bash_values(usage)),
        "zsh/site-functions/_emod": filled("completion.zsh", completions.zsh_values(usage)),
        "fish/vendor_completions.d/emod.fish": filled("completion.fish", completions.fish_values(usage)),
        "vim/vimfiles/syntax/emod.vim": filled("syntax.vim", vim_syntax.values(words)),
        "vim/vimfiles/ftdetect/emod.vim": filled("ftdetect.vim", {}),
        "vim/vimfiles/ftplugin/emod.vim": filled("ftplugin.vim", {}),
        "emod/emod.vsix": vscode_extension.archive(words, version),
    }
    shutil.rmtree(folder, ignore_errors=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
