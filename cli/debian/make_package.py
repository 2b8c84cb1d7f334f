"""Makes a Debian package of a finished build, and prints its path.

usage: make_package.py BUILD_FOLDER
"""
import email.utils
import getpass
import gzip
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import built_in

HERE = Path(__file__).resolve().parent

# dpkg-shlibdeps cannot see what the program loads on first use. What a script may need is a dependency, so that a
# script runs wherever the package is installed.
LOADED_ON_FIRST_USE = {
    "libipopt.so.1": ("Depends", "coinor-libipopt1v5"),
    "libsqlite3.so.0": ("Depends", "libsqlite3-0"),
    "libzip.so.4": ("Depends", "libzip4 | libzip5"),
    "libzip.so.5": ("Depends", "libzip4 | libzip5"),
    "libmpi.so.40": ("Suggests", "openmpi-bin"),  # needed only under mpirun, which this package brings
}

DESCRIPTION = """modelling language for energy and economic policy
 emod runs AMPL models and scripts, and GLPK's MathProg files. It solves linear
 and mixed-integer programs with CLP and CBC, and nonlinear ones with Ipopt. To
 AMPL it adds libraries, fixed-point iteration, parallel studies and market
 networks.
 .
 The package holds the program, its standard library, examples and manual,
 shell completion, and syntax highlighting for Vim and VS Code."""


def output(*command: str | Path, cwd: Path | None = None) -> str:
    return subprocess.check_output(command, cwd=cwd, text=True).strip()


def packager() -> str:
    """Whoever makes the package answers for it."""
    def git_setting(key: str) -> str:
        if not shutil.which("git"):
            return ""
        return subprocess.run(["git", "config", key], cwd=HERE, capture_output=True, text=True).stdout.strip()

    name = os.environ.get("DEBFULLNAME") or git_setting("user.name") or getpass.getuser()
    address = os.environ.get("DEBEMAIL") or git_setting("user.email") or f"{getpass.getuser()}@localhost"
    return address if "<" in address else f"{name} <{address}>"


def relations(program: Path, scratch: Path) -> dict[str, str]:
    needed = set(re.findall(r"NEEDED\s+(\S+)", output("objdump", "-p", program)))
    named = {name.decode() for name in re.findall(rb"lib[\w+-]+\.so\.\d+", program.read_bytes())}
    if unknown := named - needed - set(LOADED_ON_FIRST_USE):
        raise SystemExit(f"the program names {', '.join(unknown)}; add it to LOADED_ON_FIRST_USE in {__file__}")
    (scratch / "debian/control").write_text("Source: emod\n\nPackage: emod\nArchitecture: any\n")
    linked = output("dpkg-shlibdeps", "-O", program, cwd=scratch).removeprefix("shlibs:Depends=")
    fields = {"Depends": set(linked.split(", ")), "Suggests": {"graphviz"}}  # which draws what `write network` writes
    for field, package in LOADED_ON_FIRST_USE.values():
        fields.setdefault(field, set()).add(package)
    return {field: ", ".join(sorted(packages)) for field, packages in fields.items()}


def write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(gzip.compress(content, mtime=0) if path.suffix == ".gz" else content)


def follow_debian_layout(share: Path) -> None:
    page = share / "man/man1/emod.1"
    write(page.with_name("emod.1.gz"), page.read_bytes())
    page.unlink()
    (share / "zsh/site-functions").rename(share / "zsh/vendor-completions")
    write(share / "lintian/overrides/emod", (HERE / "lintian-overrides").read_bytes())
    (share / "doc/emod").mkdir(parents=True)
    for name in ("README.md", "docs", "examples"):
        (share / "doc/emod" / name).symlink_to(f"../../emod/{name}")


def write_notices(folder: Path, libraries: list[built_in.Library]) -> None:
    text = (HERE / "copyright").read_text()
    for mark, is_linked in (("@ARCHIVES@", True), ("@HEADERS@", False)):
        text = text.replace(mark, "\n".join(f"  {library.source:20} {library.version:26} {library.licence}".rstrip()
                                            for library in libraries if library.is_linked == is_linked))
    write(folder / "copyright", text.encode())
    for library in libraries:
        write(folder / f"notices/{library.source}.gz", library.notice.read_bytes())


def write_control(root: Path, fields: dict[str, str]) -> None:
    files = sorted(path for path in root.rglob("*") if path.is_file() and not path.is_symlink())
    size = sum(-(-path.stat().st_size // 1024) for path in files)
    sums = "".join(f"{hashlib.md5(path.read_bytes()).hexdigest()}  {path.relative_to(root)}\n" for path in files)
    fields = {**fields, "Installed-Size": str(size), "Description": DESCRIPTION}
    write(root / "DEBIAN/md5sums", sums.encode())
    write(root / "DEBIAN/control", "".join(f"{name}: {value}\n" for name, value in fields.items()).encode())


def make_package(build: Path, scratch: Path) -> Path:
    root = scratch / "debian/emod"  # dpkg-shlibdeps expects this place, and DEBIAN in it
    (root / "DEBIAN").mkdir(parents=True)
    # With a component named, CMake leaves alone the install_manifest.txt of a real installation.
    subprocess.run(["cmake", "--install", build, "--prefix", "/usr", "--strip", "--component", "Unspecified"],
                   env={**os.environ, "DESTDIR": str(root)}, stdout=subprocess.DEVNULL, check=True)
    program, documents = root / "usr/bin/emod", root / "usr/share/doc/emod"
    version, architecture = output(program, "--version").split()[-1], output("dpkg", "--print-architecture")
    libraries = built_in.libraries(build)
    follow_debian_layout(root / "usr/share")
    write_notices(documents, libraries)
    change = f"emod ({version}) unstable; urgency=medium\n\n  * Built from the source tree.\n\n"
    write(documents / "changelog.gz", f"{change} -- {packager()}  {email.utils.formatdate(localtime=True)}\n".encode())
    write_control(root, {
        "Package": "emod", "Version": version, "Architecture": architecture, "Maintainer": packager(),
        "Section": "math", "Priority": "optional", **relations(program, scratch),
        "Built-Using": ", ".join(f"{each.source} (= {each.version})" for each in libraries if each.is_linked)})
    package = build / f"emod_{version}_{architecture}.deb"
    output("dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", root, package)
    return package


if __name__ == "__main__":
    os.umask(0o022)
    with tempfile.TemporaryDirectory() as temporary:
        print(make_package(Path(sys.argv[1]).resolve(), Path(temporary)))
