import errno
import os

import pytest

from arena.errors import InputError
from arena.system.files import MAX_FILE_BYTES, MAX_NESTING, parse_json, read_text, write_atomically


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_unicode_encodings_and_line_ends_read_alike(path, encoding, newline):
    path.write_bytes(f"Côte{newline}1 2{newline}".encode(encoding))
    assert read_text(path) == "Côte\n1 2\n"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Côte d'Ivoire"),
        ("cp1252", "Môfâ-Riçgôtä"),
        ("cp1251", "Большая комната"),
        ("cp932", "部屋の地図です"),
    ],
)
def test_a_legacy_encoding_is_read_and_the_guess_is_announced(path, encoding, name):
    path.write_bytes(f'name = "{name}"\n'.encode(encoding))
    with pytest.warns(UserWarning, match=f"read as {encoding}"):
        assert read_text(path) == f'name = "{name}"\n'


def test_what_is_not_a_text_file_is_refused_by_cause(path):
    with pytest.raises(InputError, match="no such file"):
        read_text(path)
    with pytest.raises(InputError, match="it is a folder"):
        read_text(path.parent)
    path.write_bytes(b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00!\x00b\xee\x9dh^\x01\x00\x00")
    with pytest.raises(InputError, match=r"not (a )?text"):
        read_text(path)
    os.truncate(path, MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 64 MB"):
        read_text(path)


def test_brackets_in_strings_are_not_nesting():
    assert parse_json('// note\n["\\"' + "[" * 99 + '"]') == ['"' + "[" * 99]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * (MAX_NESTING + 1) + "]" * (MAX_NESTING + 1), "nested deeper"),
        ('# note\n{"a": [1,\n]}', "line [23].*comma"),
        ('{"a": 1, "a": 2}', "'a' twice"),
        ("1" * 5000, "too many digits"),
        (" ", "empty"),
    ],
    ids=lambda text: text[:12],
)
def test_bad_json_is_refused_by_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_json(text)


def test_writing_makes_folders_and_follows_links(path):
    write_atomically(path / "deep" / "a", "é")
    (path / "link").symlink_to(path / "deep" / "a")
    assert (path / "link").read_bytes() == "é".encode()
    write_atomically(path / "link", b"new")
    assert (path / "deep" / "a").read_bytes() == b"new"


@pytest.mark.parametrize(
    ("fault", "raised", "message"),
    [
        (OSError(errno.ENOSPC, "No space"), InputError, "disk is full"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_no_litter(path, monkeypatch, fault, raised, message):
    def fail(descriptor):
        raise fault

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised, match=message):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]
