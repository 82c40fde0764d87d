"""Times one thread against two, reading included, as the median of several runs.

python benchmarks/threads.py FOLDER [--only PATTERN ...] [--skip PATTERN ...] [--runs 3]

It leaves out the instances that one thread proves within `--least` seconds, or not within the limit.
"""

import argparse
import statistics
from pathlib import Path

import compare

import btd_plugin as btd


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=[""], metavar="PATTERN")
    parser.add_argument("--skip", nargs="+", default=[], metavar="PATTERN")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--least", type=float, default=0.5, metavar="S")
    parser.add_argument("--time-limit", type=float, default=10, metavar="S")
    arguments = parser.parse_args()
    print("| Instance | 1 thread (s) | 2 threads (s) | Speed-up |\n|---|--:|--:|--:|")
    gains = []
    for name in compare.instances(arguments):
        path = arguments.folder / name
        trial = btd.solve(path, arguments.time_limit, 1)
        if trial.status != "optimal" or trial.stats.seconds < arguments.least:
            continue
        # The two alternate, so that a drift in the machine's speed hits both.
        pairs = [
            [btd.solve(path, arguments.time_limit, threads) for threads in (1, 2)]
            for _ in range(arguments.runs)
        ]
        proved = [result.cost for pair in pairs for result in pair if result.status == "optimal"]
        assert all(abs(cost - trial.cost) < 1e-4 for cost in proved)
        one, two = (statistics.median(pair[i].stats.seconds for pair in pairs) for i in (0, 1))
        gains.append(one / two)
        print(f"| {name} | {one:.2f} | {two:.2f} | {one / two:.2f} |", flush=True)
    if gains:
        print(f"| **geometric mean** | | | {statistics.geometric_mean(gains):.2f} |")


if __name__ == "__main__":
    main()
