"""Scores the flags of a Measurement Set: compare_flags.py CLEAN SPOILT FLAGGED.

A sample is bad if it differs between the first two, which have the same noise.
"""
import json
import sys

from casacore.tables import table


def column(path, name):
    with table(path, ack=False) as main:
        return main.sort("TIME, ANTENNA1, ANTENNA2").getcol(name)


clean, spoilt, flagged = sys.argv[1:]
bad = (column(clean, "DATA") != column(spoilt, "DATA")).any(axis=2)
flags = column(flagged, "FLAG").any(axis=2)
print(json.dumps({
    "Bad": int(bad.sum()), "Found": int((bad & flags).sum()),
    "Good": int((~bad).sum()), "Wrong": int((~bad & flags).sum()),
}))
