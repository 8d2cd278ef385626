"""Time osmose-py beside its peers on OSMOSE configurations, as ratios within one run. Linux only.

    python benchmarks/speed.py MAIN_FILE... --osmose "java -jar osmose.jar"
        --osmopy "python run_osmopy.py {config} {years} {output}" --ensemble

The cost of a simulated year is the difference between a long and a short run, so start-up drops out.
Peers get a copy of the main file's folder, without the dots in fishery names that OSMOSE refuses.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

SHORT, LONG = 2, 10  # years
OUR_REPLICATES = 12  # one is too short to time
ENSEMBLE, ENSEMBLE_YEARS = 20, 30
CORES = sorted(os.sched_getaffinity(0))

Command = Callable[[int, Path], list[str]]  # of the years and a folder for output


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: Command, years: int, cores: int = 1, environment: dict[str, str] | None = None) -> Cost:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        words, start = command(years, Path(folder)), time.perf_counter()
        process = subprocess.Popen(
            words,
            stdout=log,
            stderr=log,
            env=os.environ | (environment or {}),
            preexec_fn=lambda: os.sched_setaffinity(0, CORES[-cores:]),
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        if status:
            log.seek(0)
            raise ChildProcessError(f"{shlex.join(words)} failed:\n{log.read().decode(errors='replace')[-500:]}")
    return Cost(seconds, usage.ru_maxrss / 1024)


def per_year(command: Command, replicates: int = 1) -> Cost:
    short, long = measure(command, SHORT), measure(command, LONG)
    return Cost((long.seconds - short.seconds) / ((LONG - SHORT) * replicates), long.megabytes)


def ours(config: Path, replicates: int) -> Command:
    start = [sys.executable, "-m", "osmose_py", "run", str(config), "--no-report", "--replicates", str(replicates)]
    return lambda years, folder: [*start, "--years", str(years), "-o", str(folder)]


def osmose(command: str, config: Path, replicates: int = 1, cores: int = 1) -> Command:
    """It writes the configuration's CSV output, but no NetCDF and no restart files."""
    settings = f"simulation.nsimulation={replicates} simulation.ncpu={cores} "
    settings += "output.restart.enabled=false output.fishery.enabled=false"
    start = [*shlex.split(command), *(f"-P{setting}" for setting in settings.split())]
    return lambda years, folder: [
        *start,
        f"-Psimulation.time.nyear={years}",
        f"-Poutput.dir.path={folder}",
        str(config),
    ]


def osmopy(template: str, config: Path) -> Command:
    return lambda years, folder: [
        word.format(config=config, years=years, output=folder) for word in shlex.split(template)
    ]


def copy_for_peers(config: Path, folder: Path) -> Path:
    shutil.copytree(config.parent, folder, copy_function=shutil.copyfile)
    for path in [folder, *folder.rglob("*")]:
        path.chmod(0o700)
    texts = {path: path.read_text("latin-1") for path in folder.rglob("*") if path.suffix in (".csv", ".R", ".osm")}
    dotted = {name for text in texts.values() for name in re.findall(r"fisheries\.name\.fsh\d+\W+(\w+\.[\w.]+)", text)}
    for path, text in texts.items():
        for name in dotted:
            text = text.replace(name, name.replace(".", ""))
        path.write_text(text, "latin-1")
    return folder / config.name


def compare_years(config: Path, copy: Path, arguments: argparse.Namespace) -> None:
    measure(ours(config, 1), 1)  # compiles whatever this configuration needs
    peers = {
        "OSMOSE": arguments.osmose and osmose(arguments.osmose, copy),
        "osmopy": arguments.osmopy and osmopy(arguments.osmopy, copy),
    }
    print(f"\n{config.name}, one core")
    for name in (name for name, command in peers.items() if not command):
        print(f"  {name}: no command was given")
    ratios: dict[str, list[float]] = {name: [] for name, command in peers.items() if command}
    for turn in range(arguments.rounds):
        own = per_year(ours(config, OUR_REPLICATES), OUR_REPLICATES)
        print(f"  osmose-py: {own.seconds:.4f} s a year, {own.megabytes:.0f} MB", flush=True)
        for name, found in ratios.items():
            try:
                if name == "osmopy" and turn == 0:
                    measure(peers[name], 1)  # it compiles too
                peer = per_year(peers[name])
                found.append(peer.seconds / own.seconds)
                print(f"  {name}: {peer.seconds:.2f} s a year, {peer.megabytes:.0f} MB", flush=True)
            except ChildProcessError as error:
                print(f"  {name}: {error}", flush=True)
    for name, found in ratios.items():
        if found:
            print(f"  We are {median(found):.0f} times as fast as {name} ({min(found):.0f} to {max(found):.0f})")


def compare_ensembles(config: Path, copy: Path, arguments: argparse.Namespace) -> None:
    two, one = (measure(ours(config, ENSEMBLE), ENSEMBLE_YEARS, cores) for cores in (2, 1))
    print(f"\n{config.name}, the whole command for {ENSEMBLE} replicates of {ENSEMBLE_YEARS} years")
    print(
        f"  osmose-py: {two.seconds:.1f} s on two cores, {two.megabytes:.0f} MB; "
        f"{one.seconds / two.seconds:.2f} times one core",
        flush=True,
    )
    if arguments.osmose:
        timed = arguments.peer_replicates
        peer = measure(osmose(arguments.osmose, copy, timed, 2), ENSEMBLE_YEARS, 2)
        seconds = peer.seconds * ENSEMBLE / timed
        print(
            f"  OSMOSE: {seconds:.0f} s from {timed} replicates, {peer.megabytes:.0f} MB; "
            f"we are {seconds / two.seconds:.0f} times as fast"
        )


def start_up(config: Path, cold: bool) -> None:
    asking = min(measure(lambda *_: [sys.executable, "-m", "osmose_py", "--help"], 0).seconds for _ in range(3))
    print(
        f"\nStart-up\n  --help: {asking:.2f} s\n  a warm run of one year: {measure(ours(config, 1), 1).seconds:.1f} s"
    )
    if cold:
        with tempfile.TemporaryDirectory() as cache:
            first = measure(ours(config, 1), 1, environment={"NUMBA_CACHE_DIR": cache})
        print(f"  the same with compilation: {first.seconds:.0f} s, {first.megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("configs", nargs="*", type=Path, metavar="MAIN_FILE")
    parser.add_argument("--osmose", help="the command that starts OSMOSE 4.3.3")
    parser.add_argument("--osmopy", help="a command that runs osmopy, with {config}, {years} and {output} in it")
    parser.add_argument("--rounds", type=int, default=3, help="of timing a year, since a shared machine drifts")
    parser.add_argument("--ensemble", action="store_true", help="time a whole ensemble of the first configuration")
    parser.add_argument("--peer-replicates", type=int, default=ENSEMBLE, help="time fewer of OSMOSE's, and scale up")
    parser.add_argument("--cold", action="store_true", help="time the first compilation too")
    arguments = parser.parse_args()
    if not arguments.configs:
        print("No OSMOSE configuration was given, so no peer is timed.")
    with tempfile.TemporaryDirectory() as scratch:
        copies = [copy_for_peers(config, Path(scratch, str(place))) for place, config in enumerate(arguments.configs)]
        for config, copy in zip(arguments.configs, copies, strict=True):
            compare_years(config, copy, arguments)
        if arguments.ensemble and copies:
            compare_ensembles(arguments.configs[0], copies[0], arguments)
    start_up(arguments.configs[0] if arguments.configs else Path("benguela"), arguments.cold)


if __name__ == "__main__":
    main()
