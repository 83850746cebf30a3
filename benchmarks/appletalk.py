"""PAP's rate through two virtual TashTalks, in real time, with the cable paced and unpaced.

Usage: python benchmarks/appletalk.py [--rounds N]
"""

import argparse
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from inkproof.transports.appletalk import PapLink, PapServer, Station, VirtualTashTalk
from inkproof.transports.appletalk.cable.bus import wire_seconds
from inkproof.transports.appletalk.cable.llap import CTS, RTS
from inkproof.transports.appletalk.sessions.pap import PACKET_SIZE
from support.appletalk_jobs import LASERWRITER, digest, print_job, serve_digests

HEADERS = 3 + 5 + 8  # LLAP, short DDP and ATP


def framing_limit(job):
    """Bytes a second if the cable carried nothing but full data packets, back to back."""
    handshake = [bytes([1, 128, RTS]), bytes([128, 1, CTS])]
    packets = (job[start : start + PACKET_SIZE] for start in range(0, len(job), PACKET_SIZE))
    return len(job) / sum(wire_seconds([*handshake, bytes(HEADERS) + data]) for data in packets)


def rates(job, paced, rounds):
    """From the first byte to the printer's end of file."""
    with (
        VirtualTashTalk(paced=paced) as cable,
        Station(cable.links[0], server=True) as station,
        ThreadPoolExecutor() as pool,
    ):
        server = PapServer(station, LASERWRITER, check_seconds=0)
        pool.submit(serve_digests, server)
        link, results = PapLink(server.uri(cable.links[1])), []
        for _ in range(rounds):
            start = time.perf_counter()
            reply = print_job(link, job)
            results.append(len(job) / (time.perf_counter() - start))
            assert reply == digest(job)
        link.close()
        return results


def describe(results):
    low, middle, high = (pick(results) / 1e3 for pick in (min, statistics.median, max))
    return f"median {middle:.1f} kB/s ({low:.1f} to {high:.1f})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, choices=range(1, 9))
    rounds = parser.parse_args().rounds
    job = Random(0).randbytes(128 * 1024)
    paced, limit = rates(job, True, rounds), framing_limit(job)
    share = statistics.median(paced) / limit
    print(f"230.4 kbit/s: {describe(paced)}, {share:.1%} of the framing's {limit / 1e3:.1f} kB/s")
    unpaced = rates(Random(0).randbytes(4 << 20), False, rounds)
    print(f"unpaced: {describe(unpaced)}")
    return share < 0.9 or statistics.median(unpaced) < 1e6


if __name__ == "__main__":
    sys.exit(main())
