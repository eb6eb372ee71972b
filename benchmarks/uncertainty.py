"""Sampling beside SCRAM, with every probability of a tree made lognormal with error factor 3.

Usage: python -m benchmarks.uncertainty TREE
"""

import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import gomdd
from benchmarks import scram_peer
from benchmarks.timing import best_of, isolated, require_agreement, short, timed

SAMPLES = 10_000


def _make_uncertain(tree: Path, target: Path) -> None:
    document = ElementTree.parse(tree)
    for event in document.iterfind(".//define-basic-event"):
        for mean in event.findall("float"):
            event.remove(mean)
            spread = (ElementTree.Element("float", value=value) for value in ("3", "0.95"))
            ElementTree.SubElement(event, "lognormal-deviate").extend([mean, *spread])
    document.write(target)


def _sample(tree: Path, samples: int) -> float:
    system = gomdd.compile(gomdd.load(tree))
    return timed(lambda: system.uncertainty(samples=samples))[0]


def main(original: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _make_uncertain(original, tree := Path(folder, "tree.xml"))
        chart = gomdd.load(tree)
        ((ours, study),) = best_of(lambda: gomdd.compile(chart).uncertainty(samples=SAMPLES))
        theirs, mean = min(scram_peer.uncertainty(tree, SAMPLES) for _ in range(3))
        require_agreement(study.mean, mean, 6 * study.standard_deviation / mean / SAMPLES**0.5)
        row = (original.stem, short(ours), short(theirs), short(theirs / ours))
        columns = ("tree", "gomdd (s)", "SCRAM (s)", "ratio")
        print(gomdd.Table(f"{SAMPLES:,} samples", columns, [row]), end="\n\n")
        rows = [(n, *map(short, isolated(_sample, tree, n))) for n in (100_000, 1_000_000)]
        print(gomdd.Table("More samples", ("samples", "time (s)", "peak memory (MB)"), rows))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
