"""make soak: random deliveries with faults, on every core, against the three promises."""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from host_tests.support.deliveries import A_SITE, play


def main():
    parser = argparse.ArgumentParser(prog="python -m host_tests.soak.deliveries", description=__doc__)
    parser.add_argument("--count", type=int, default=10_000, help=f"deliveries, {A_SITE} to a seed")
    parser.add_argument("--seed", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, help="processes; by default one a core")
    args = parser.parse_args()
    seeds = range(args.seed, args.seed + -(-args.count // A_SITE))
    counts, broken, needless = Counter(), [], []
    with ProcessPoolExecutor(args.jobs) as pool:
        for found in pool.map(play, [[seed] for seed in seeds]):
            counts += found[0]
            broken += found[1]
            needless += found[2]
    print(*broken, *needless, sep="\n")
    print(f"{counts['deliveries']} deliveries; {len(broken)} broke a promise.")
    print(f"{len(needless)} of {counts['sound']} sound ones were marked needlessly.")
    print(f"{counts['unseen']} were wrong, unmarked, by less than the scatter of a sound valve.")
    return bool(broken) or 100 * len(needless) >= counts["sound"]


if __name__ == "__main__":
    sys.exit(main())
