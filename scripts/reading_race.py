"""The time to read a file, over that of highspy's `readModel`. The two take turns."""

import lzma
import math
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean, median

import highspy
from measurements import Rows

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats import lp_writer, mps_writer
from pfmtrlp_cli.problems.names import members

_TURNS = 3
_WRITERS = {"MPS": mps_writer.to_mps, "LP": lp_writer.to_lp}


def reading_race(*others: Path) -> Rows:
    """`others` are more files to time, plain or in xz. Neither reader is timed unpacking them."""
    rows = [["File", "Format", "CPU time over HiGHS's"]]
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        for label, names in ("ken-18", ["ken-18"]), ("NETLIB, geometric mean", members("netlib")):
            for kind, write in _WRITERS.items():
                path = Path(folder, f"model.{kind.lower()}")
                mean = geometric_mean(_ratio(path, write(lp.read(name)).encode()) for name in names)
                rows.append([label, kind, f"{mean:.2f}"])
        for other in others:
            path, data = Path(folder, other.name.removesuffix(".xz")), other.read_bytes()
            ratio = _ratio(path, lzma.decompress(data) if other.suffix == ".xz" else data)
            cell = "HiGHS cannot read it" if math.isnan(ratio) else f"{ratio:.2f}"
            rows.append([path.name, path.suffix[1:].upper(), cell])
    return rows


def _ratio(path: Path, data: bytes) -> float:
    """NaN if HiGHS refuses the file."""
    path.write_bytes(data)
    ratios = []
    for _ in range(_TURNS):
        highs = highspy.Highs()
        highs.silent()
        theirs, status = _timed(highs.readModel, path)
        if status == highspy.HighsStatus.kError:
            return math.nan
        ratios.append(_timed(lp.read, path)[0] / theirs)
    return median(ratios)


def _timed(read: Callable[[str], object], path: Path) -> tuple[float, object]:
    start = time.process_time()
    result = read(str(path))
    return time.process_time() - start, result
