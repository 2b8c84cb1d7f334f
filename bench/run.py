"""Times emod beside its peers. A figure is the median of the runs, and a ratio is the peer's figure over emod's."""
import argparse
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from cases import CASES, write_data
from limits import run_limits
from networks import run_networks
from studies import run_studies

HERE = Path(__file__).resolve().parent
Command = Sequence[str | Path]


class Figures(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def output_of(command: Command) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def as_one_file(model: Path, data: Sequence[Path]) -> bytes:
    text, *sections = (re.sub(rb"(?m)^\s*end\s*;", b"", file.read_bytes()) for file in (model, *data))
    sections = [re.sub(rb"(?m)^\s*data\s*;", b"", section) for section in sections]
    return b"\n".join([text, b"data;", *sections, b"end;\n"]) if sections else text


class Bench:
    def __init__(self, options: argparse.Namespace, folder: Path) -> None:
        self.options = options
        self.emod: Path = options.build / "emod"
        self.folder = folder
        self.out = folder / "out.mps"

    def measure(self, command: Command, runs: int) -> Figures:
        seconds, megabytes = [], []
        for _ in range(runs):
            self.out.unlink(missing_ok=True)
            start = time.perf_counter()
            done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, check=True)
            seconds.append(time.perf_counter() - start)
            megabytes.append(int(done.stderr.split()[-1]) / 1024)
        return Figures(statistics.median(seconds), statistics.median(megabytes), done.stdout)

    def compare(self, case: str, ours: Command, peers: dict[str, Command], runs: int = 0) -> list[Figures]:
        results = [self.measure(ours, runs or self.options.runs)]
        print(f"{case:16} {'emod':9} {results[0].seconds:9.4f} {results[0].megabytes:8.1f}", flush=True)
        for name, command in peers.items():
            if name in self.options.without:
                continue
            try:
                peer = self.measure(command, runs or self.options.peer_runs)
            except subprocess.CalledProcessError:
                print(f"{case:16} {name:9} failed", flush=True)
                continue
            results.append(peer)
            print(f"{case:16} {name:9} {peer.seconds:9.4f} {peer.megabytes:8.1f} "
                  f"{peer.seconds / results[0].seconds:8.2f} {peer.megabytes / results[0].megabytes:8.2f}", flush=True)
        return results

    def writing(self, *files: Path) -> Command:
        return [self.emod, "write", *files, "-o", self.out]

    def generators(self, model: Path, data: Sequence[Path]) -> dict[str, Command]:
        flags = [word for file in data for word in ("-d", str(file))]
        peers: dict[str, Command] = {"glpsol": ["glpsol", "-m", model, *flags, "--check", "--wfreemps", self.out]}
        if self.has("mosox"):
            joined = self.folder / "joined.mod"
            joined.write_bytes(as_one_file(model, data))
            peers["mosox"] = [self.options.python, HERE / "mosox_peer.py", joined, self.out]
        return peers

    def has(self, library: str) -> bool:
        probe = f"import importlib.util; assert importlib.util.find_spec('{library}')"
        return subprocess.run([self.options.python, "-c", probe], capture_output=True).returncode == 0

    def glpsol_optimum(self, *arguments: str | Path) -> float:
        output_of(["glpsol", *arguments, "-o", self.folder / "report"])
        return float(re.findall(r"Objective:.*= (\S+)", (self.folder / "report").read_text())[0])

    def generation(self, name: str) -> None:
        # A fast wrong matrix does not count.
        model, small = HERE / f"{name}.mod", write_data(name, CASES[name].checked_size, self.folder)
        output_of([self.emod, "write", model, small, "-o", self.folder / "small.lp"])
        expected = self.glpsol_optimum("-m", model, "-d", small)
        if abs(self.glpsol_optimum("--lp", self.folder / "small.lp") - expected) > 1e-7 * abs(expected):
            sys.exit(f"{name}: emod's matrix does not give glpsol's optimum")
        size = CASES[name].timed_size
        data = write_data(name, size, self.folder)
        peers = self.generators(model, [data])
        for library in ("linopy", "pyomo") if name == "pmedian" else ():
            if self.has(library):
                peers[library] = [self.options.python, HERE / "pmedian_peers.py", library, str(size), self.out]
        self.compare(name, self.writing(model, data), peers)

    def scaling(self) -> None:
        for name, case in CASES.items():
            files = [(HERE / f"{name}.mod", write_data(name, case.timed_size * factor, self.folder))
                     for factor in (1, 10)]
            self.compare(name, self.writing(*files[0]), {"size x10": self.writing(*files[1])}, self.options.runs)

    def loop(self, case: str, change: str, sources: int, sinks: int, runs: int) -> Command:
        rounds = 2000
        settings = {"change": change, "rounds": rounds, "sources": sources, "sinks": sinks}
        script: Command = [self.emod, HERE / "loop.emod",
                           *(word for name, value in settings.items() for word in ("--set", f"{name}={value}"))]
        by_hand: Command = [self.options.build / "bench" / "clp_loop", change, str(rounds), str(sources), str(sinks)]
        ours, theirs = self.compare(case, script, {"CLP loop": by_hand}, runs)
        if ours.output != theirs.output:
            sys.exit(f"{case}: the objectives add up to {ours.output} in emod and {theirs.output} by hand")
        return script

    def loops(self) -> None:
        for change in ("bound", "cost", "column"):
            script = self.loop(f"loop: {change}", change, 50, 60, self.options.runs)
            self.loop(f"LP x10: {change}", change, 158, 190, self.options.peer_runs)
            if change != "column":
                self.compare(f"loop: {change}", script, {"x10 long": [*script, "--set", "rounds=20000"]}, 1)

    def limits(self) -> None:
        run_limits(self)

    def networks(self) -> None:
        run_networks(self)

    def studies(self) -> None:
        run_studies(self)

    def nonlinear(self) -> None:
        # In CPU time. Ipopt reports its own, without the evaluations; all the rest of the run is emod's.
        for regions in (25, 250):
            command: Command = [self.emod, "solve", HERE / "nonlinear.mod", "--set", f"regions={regions}"]
            done = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", "env", "ipopt_options=print_level=3", *command],
                                  capture_output=True, text=True, check=True)
            user, system, kilobytes = map(float, done.stderr.split()[-3:])
            inside = sum(map(float, re.findall(r"CPU secs in IPOPT .*= *(\S+)", done.stdout)))
            case, ours = f"nonlinear {400 * regions}", user + system - inside
            print(f"{case:16} {'emod':9} {ours:9.4f} {kilobytes / 1024:8.1f}")
            print(f"{case:16} {'Ipopt':9} {inside:9.4f} {'':8} {inside / ours:8.2f}", flush=True)

    def tiny(self) -> None:
        model = HERE / "tiny.mod"
        self.compare("tiny", [self.emod, "solve", model], {"glpsol": ["glpsol", "-m", model]}, 100)


def main() -> None:
    parts = [*CASES, "scaling", "loops", "studies", "networks", "nonlinear", "limits", "tiny"]
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("build", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    parser.add_argument("--model", nargs="+", type=Path, action="append", default=[], metavar="FILE",
                        help="time this MathProg model and its data files instead")
    parser.add_argument("--runs", type=int, default=5, help="runs of emod")
    parser.add_argument("--peer-runs", type=int, default=1, help="runs of the slow peers")
    parser.add_argument("--python", default="python3", help="a Python that has any of linopy, Pyomo and mosox")
    parser.add_argument("--without", action="append", default=[], choices=["glpsol", "linopy", "pyomo", "mosox"],
                        help="leave this peer out")
    options = parser.parse_intermixed_args()
    if set(options.parts) - set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    print(f"{'case':16} {'program':9} {'seconds':>9} {'peak MB':>8} {'time x':>8} {'memory x':>8}")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, Path(scratch))
        if bench.has("mosox") and "mosox" not in options.without:
            start = bench.measure([options.python, HERE / "mosox_peer.py"], options.runs)
            print(f"{'starting':16} {'mosox':9} {start.seconds:9.4f} {start.megabytes:8.1f}", flush=True)
        for part in options.parts or ([] if options.model else parts):
            if part in CASES:
                bench.generation(part)
            else:
                getattr(bench, part)()
        for model, *data in options.model:
            bench.compare(model.stem, bench.writing(model, *data), bench.generators(model, data))


if __name__ == "__main__":
    main()
