"""The part `limits`: scripts that are long in one way, at two sizes. Linear cost shows as a ratio near 10."""
from __future__ import annotations

import subprocess
import sys
from typing import TYPE_CHECKING

from long_scripts import LONG_SCRIPTS, LongScript

if TYPE_CHECKING:
    from run import Bench


def run_once(bench: Bench, script: LongScript, size: int) -> tuple[float, float]:
    """Processor seconds and peak megabytes."""
    file = bench.folder / "long.emod"
    file.write_text(script.text(size))
    done = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", bench.emod, file], capture_output=True, text=True,
                          check=True)
    if float(done.stdout.split()[-1]) != script.answer(size):
        sys.exit(f"{script.name}: expected {script.answer(size)}, but got {done.stdout}")
    user, system, kilobytes = map(float, done.stderr.split()[-3:])
    return max(user + system, 0.01), kilobytes / 1024


def run_limits(bench: Bench) -> None:
    for script in LONG_SCRIPTS:
        sizes = (script.largest // 10, script.largest)
        # The sizes take turns, so that a busy spell slows both.
        turns = [[run_once(bench, script, size) for size in sizes] for _ in range(bench.options.runs)]
        small, large = (sorted(runs)[len(runs) // 2] for runs in zip(*turns))
        print(f"{script.name:16} {sizes[0]:<9} {small[0]:9.4f} {small[1]:8.1f}")
        print(f"{script.name:16} {sizes[1]:<9} {large[0]:9.4f} {large[1]:8.1f} "
              f"{large[0] / small[0]:8.2f} {large[1] / small[1]:8.2f}", flush=True)
