import binascii
import shutil
import struct
import subprocess

import pytest
from macresources import Resource, make_file

from inkproof.harness.errors import InputError
from inkproof.harness.quickdraw import Canvas, load_picture, write_pict
from support.data import need


def drawing(width):
    canvas = Canvas(width, 50)
    canvas.bits([[1, 0, 0, 1] * 9] * 9, (0, 0, 36, 9))
    canvas.comment(100, b"\x90" * 9 + bytes(300))  # BinHex's own escape byte, and a long run
    return canvas.picture


FIRST, SECOND = drawing(60), drawing(70)
FORK = make_file(
    [
        Resource(b"PICT", 200, data=write_pict(SECOND)[512:]),
        Resource(b"PICT", 128, data=write_pict(FIRST)[512:]),
    ]
)


def macbinary(data, resource, checksum):
    header = b"\0\x04name".ljust(65, b"\0") + b"PICTMDRW".ljust(18, b"\0")
    header = (header + struct.pack(">II", len(data), len(resource))).ljust(124, b"\0")
    header += struct.pack(">H2x", binascii.crc_hqx(header, 0) if checksum else 0)
    return header + data + bytes(-len(data) % 128) + resource


def apple_double(resource):
    return (
        struct.pack(">II16xH6I", 0x51607, 0x20000, 2, 9, 50, 32, 2, 82, len(resource))
        + bytes(32)
        + resource
    )


def binhex(tmp_path, data, resource):
    """Written by the macutils package."""
    need(shutil.which("binhex"), "binhex is missing; install macutils")
    (tmp_path / "fork").write_bytes(data or resource)
    return subprocess.check_output(
        ["binhex", "-d" if data else "-r", "fork"], cwd=tmp_path, timeout=60
    )


@pytest.mark.parametrize(
    "content",
    [
        write_pict(FIRST),
        write_pict(FIRST)[512:],
        FORK,
        apple_double(FORK),
        macbinary(write_pict(FIRST), b"", checksum=True),
        macbinary(write_pict(FIRST), b"", checksum=False),
        macbinary(b"", FORK, checksum=True),
    ],
    ids=["file", "bare", "fork", "AppleDouble", "MacBinary II", "MacBinary I", "MacBinary fork"],
)
def test_a_picture_is_found_under_any_name(tmp_path, content):
    (tmp_path / "notes.txt").write_bytes(content)
    assert load_picture(tmp_path / "notes.txt") == FIRST


@pytest.mark.parametrize("forks", [(write_pict(FIRST), b""), (b"", FORK)], ids=["data", "resource"])
def test_binhex(tmp_path, forks):
    (tmp_path / "mail").write_bytes(b"Subject: a picture\r\n\r\n" + binhex(tmp_path, *forks))
    assert load_picture(tmp_path / "mail") == FIRST


def test_a_damaged_binhex_file_is_named_as_such(tmp_path):
    text = bytearray(binhex(tmp_path, write_pict(FIRST), b""))
    text[150] = ord("A") if text[150] != ord("A") else ord("B")
    (tmp_path / "mail").write_bytes(text)
    with pytest.raises(InputError, match=r"checksum|damaged"):
        load_picture(tmp_path / "mail")


def test_a_resource_is_found_beside_an_empty_data_fork_and_by_id(tmp_path):
    (tmp_path / "Scrapbook").write_bytes(b"")
    (tmp_path / "._Scrapbook").write_bytes(apple_double(FORK))
    assert load_picture(tmp_path / "Scrapbook") == FIRST
    assert load_picture(tmp_path / "Scrapbook", resource=200) == SECOND
    with pytest.raises(InputError, match="no PICT resource 5; the file has 128, 200"):
        load_picture(tmp_path / "Scrapbook", resource=5)


def test_errors_name_the_file(tmp_path):
    (tmp_path / "empty").write_bytes(b"")
    with pytest.raises(InputError, match="empty: the file is empty"):
        load_picture(tmp_path / "empty")
    with pytest.raises(InputError, match="gone: cannot be read"):
        load_picture(tmp_path / "gone")


def test_an_endless_file_is_refused():
    with pytest.raises(InputError, match="limit of 128 MiB"):
        load_picture("/dev/zero")
