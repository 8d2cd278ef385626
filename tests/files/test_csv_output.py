import numpy as np
import pytest

from osmose_py.files.csv_output import write_csv


@pytest.mark.parametrize("name", ["=1+1", "+cod", "-cod", "@cod", " =1+1", "\tcod"])
def test_a_name_never_becomes_a_formula(tmp_path, name):
    write_csv(tmp_path / "table.csv", [[name]])
    assert (tmp_path / "table.csv").read_text() == f"'{name}\n"


def test_numbers_keep_their_sign_and_digits(tmp_path):
    write_csv(tmp_path / "table.csv", [["a,b", -0.1, np.float32(0.1), np.float64(1 / 3), np.int64(-2), np.nan, None]])
    assert (tmp_path / "table.csv").read_bytes() == b'"a,b",-0.1,0.1,0.3333333333333333,-2,,\r\n'


def test_accents_are_marked_as_utf8(tmp_path):
    write_csv(tmp_path / "table.csv", [["r\u00f8dsp\u00e6tte", 1]], separator=";")
    assert (tmp_path / "table.csv").read_text("utf-8") == "\ufeffr\u00f8dsp\u00e6tte;1\n"
