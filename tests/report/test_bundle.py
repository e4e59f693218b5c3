"""The page's script is built once, wherever there is somewhere safe to keep it."""

import tempfile

import pytest
import vl_convert

from epiplan.report import bundle

build = bundle.vega_script.__wrapped__  # as a new process would call it


@pytest.fixture
def builds(monkeypatch, tmp_path):
    made = []
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(vl_convert, "javascript_bundle", lambda _: made.append(1) or "script é\n;")
    monkeypatch.setattr(bundle, "user_cache_path", lambda name: tmp_path / "home" / name)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    return made


@pytest.mark.parametrize(
    ("blocked", "expected"), [((), 1), (["home"], 1), (["home", "temporary"], 2)]
)
def test_it_is_built_again_only_if_nothing_can_be_written(builds, tmp_path, blocked, expected):
    for name in blocked:  # a file in a folder's place stops even the superuser
        if (tmp_path / name).exists():
            (tmp_path / name).rmdir()
        (tmp_path / name).touch()
    assert [build(), build()] == ["script é\n;"] * 2
    assert len(builds) == expected


def test_a_copy_that_was_cut_short_is_replaced(builds, tmp_path):
    build()
    (kept,) = tmp_path.rglob("*.js")
    kept.write_bytes(kept.read_bytes()[:-1])
    assert [build(), build()] == ["script é\n;"] * 2
    assert len(builds) == 2


def test_a_folder_that_others_can_write_to_is_not_trusted(builds, tmp_path):
    build()
    (kept,) = tmp_path.rglob("*.js")
    kept.parent.chmod(0o777)
    build()
    assert len(builds) == 2
