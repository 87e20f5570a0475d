import re

import pytest

import pfmtrlp_cli as lp
from pfmtrlp_cli.formats.compression import expand
from pfmtrlp_cli.formats.reader import read_file
from pfmtrlp_cli.problems.catalogue import catalogue
from pfmtrlp_cli.problems.names import members
from tests.support import assert_same_model, manifest, read_by_highs


@pytest.mark.parametrize("name", sorted(catalogue().keys() - {"osa-60", *members("large")}))
def test_the_sizes_are_the_manifests_and_the_arrays_are_highs(name, netlib, tmp_path):
    row, plain = manifest()[name], tmp_path / "plain.mps"
    plain.write_bytes(expand((netlib / row["file"]).read_bytes(), name))
    problem = read_file(plain)
    sizes = *problem.A.shape, problem.A.nnz, problem.columns_with_slacks
    assert sizes == tuple(
        int(row[k]) for k in ("rows", "columns", "nonzeros", "columns_with_slacks")
    )
    assert problem.digest() == catalogue()[name].model_digest
    if name == "infeas/greenbea":  # HiGHS merges its second BOUNDS set in; our rule is the first
        plain.write_bytes(re.sub(rb"(?m)^ .. 85BOUND .*\n", b"", plain.read_bytes()))
    assert_same_model(problem, read_by_highs(plain))


def test_the_large_set_is_its_manifests(netlib):
    rows = manifest("large")
    assert members("large") == list(rows)
    for name, row in rows.items():
        entry = catalogue()[name]
        assert (entry.optimum, entry.mirror_sha256) == (
            float(row["objective"]),
            row["mirror_sha256"],
        )
    assert lp.read("baxter").digest() == catalogue()["large/baxter"].model_digest


def test_each_packed_file_equals_its_twin(netlib):
    files, rows = list((netlib.parent / "emps").iterdir()), manifest()
    assert len(files) == 16
    for path in files:
        row = rows.get(path.name) or rows[f"infeas/{path.name}"]
        assert_same_model(read_file(path), read_file(netlib / row["file"]))


def test_each_mat_file_gives_the_known_optimum(netlib):
    files = list((netlib.parent / "mat").iterdir())
    assert len(files) == 5
    for path in files:
        optimum = float(manifest()[path.stem.removeprefix("lp_")]["objective"])
        assert lp.solve(lp.read(path)).objective == pytest.approx(optimum, rel=1e-7)
