"""The program `netmig`, halting at chosen points until a line comes on standard input.

Usage: halting_run.py POINT ARGUMENT... A point is a stage, or something done to the warehouse's
files. Each is printed as it is passed.
"""

import sys
from collections import Counter

from netmig.cli import main
from netmig.present.terminal import TerminalProgress

FILE_EVENTS = {"open", "os.mkdir", "os.chown", "os.chmod", "os.rename", "shutil.rmtree"}
chosen = sys.argv.pop(1)
passed = Counter()


def reach(point):
    passed[point] += 1
    point = f"{point} {passed[point]}" if passed[point] > 1 else point
    print(f"{'halted' if point == chosen else 'passed'} {point}", flush=True)
    if point == chosen:
        sys.stdin.readline()


def audit(event, arguments):
    if event in FILE_EVENTS and ".duckdb" in str(arguments[0]):
        name = str(arguments[0]).rpartition("warehouse.duckdb.")[2].rpartition("/")[2]
        reach(f"{event} {name}")


TerminalProgress.stage = lambda _, text: reach(text.partition(": ")[2])
sys.addaudithook(audit)
main()
