"""The part `networks`: 1,000 and 10,000 nodes over 75 years, indexed over a set or written out one by one."""
from __future__ import annotations

import re
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from run import Bench

MODEL = Path(__file__).resolve().parent / "network.emod"
REGIONS = (100, 1000)


def written_out(regions: int) -> str:
    """The same network, with a declaration for each node and link."""
    def each_region(match: re.Match[str]) -> str:
        line = match[0].replace(" {r in REGION}:", "[r]:").replace(" {r in REGION}", "")
        return "".join(re.sub(r"\b([A-Z]\w*)\[r\]", rf"\g<1>{region}", line).replace("[r]", f"[{region}]")
                       for region in range(1, regions + 1))
    return re.sub(r" +(node \w+|link) \{r in REGION\}[^;]*;\n", each_region, MODEL.read_text())


class Run(NamedTuple):
    seconds: float  # of the processor
    megabytes: float
    nodes: int
    passes: int


def run_once(bench: Bench, model: Path, regions: int, feedback: int) -> Run:
    done = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", bench.emod, model, "--set", f"regions={regions}",
                           "--set", f"feedback={feedback}"], capture_output=True, text=True, check=True)
    counts = re.search(r"equilibrium; (\d+) nodes, .* (\d+) passes", done.stdout)
    if counts is None:
        sys.exit(done.stdout)
    user, system, kilobytes = map(float, done.stderr.split()[-3:])
    return Run(user + system, kilobytes / 1024, int(counts[1]), int(counts[2]))


def run_networks(bench: Bench) -> None:
    for case, feedback, is_indexed in (("feedback", 1, True), ("no feedback", 0, True), ("written out", 0, False)):
        models = {regions: MODEL if is_indexed else bench.folder / f"{regions}.emod" for regions in REGIONS}
        for regions in () if is_indexed else REGIONS:
            models[regions].write_text(written_out(regions))
        # The sizes take turns, so that a busy spell slows both.
        turns = [[run_once(bench, models[regions], regions, feedback) for regions in REGIONS]
                 for _ in range(bench.options.runs)]
        for runs in zip(*turns):
            run = sorted(runs)[len(runs) // 2]
            print(f"{case:16} {'emod':9} {run.seconds:9.4f} {run.megabytes:8.1f}   {run.nodes} nodes, {run.passes} "
                  f"passes, {run.nodes * run.passes / run.seconds / 1e6:.2f} million node evaluations a second")
        ratios = sorted(large.seconds / small.seconds for small, large in turns)
        print(f"{case}: ten times the nodes take {ratios[len(ratios) // 2]:.1f} times as long "
              f"({ratios[0]:.1f} to {ratios[-1]:.1f})", flush=True)
