import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from inkproof.harness.geometry import LETTER
from inkproof.harness.printers import emulate, encode, printer_model
from inkproof.harness.printers.stylewriter.machine import Machine
from inkproof.harness.printers.stylewriter.rows import pack_rows, unpack_rows
from inkproof.harness.printers.stylewriter.virtual import VirtualStyleWriter
from inkproof.lab.virtual import Faults
from support.data import data_names, data_path
from support.raster_printers import Cable, black_dots, noisy_page, same_pages

II = printer_model("stylewriter-ii")
BAND = "52 0000 0000 1f00 0200"
MODELS = {"sw1": "stylewriter", "sw2": "stylewriter-ii"}


def printed_area(page, model):
    left, top, _, _ = model.dot_area(LETTER)
    return page.pixels[top:, left:]


def bitmaps(name):
    """The images of a PBM file, which Pillow reads only the first of."""
    with data_path(f"stylewriter/{name}.pbm").open("rb") as file:
        data, images = file.read(), []
    while data.strip():
        _, width, height = data.split(maxsplit=3)[:3]
        start = data.index(height, data.index(width) + len(width)) + len(height) + 1
        end = start + -(-int(width) // 8) * int(height)
        images.append(np.asarray(Image.frombytes("1", (int(width), int(height)), data[start:end])))
        data = data[end:]
    return images


def expected_dots(prefix, kind):
    """For each page, where its dots are: row and column, and in colour the RGB channel."""
    if kind == "colour":
        packed = np.frombuffer(data_path("stylewriter/colour-128x32.bitcmyk").read_bytes(), "u1")
        inks = np.unpackbits(packed).reshape(32, 128, 4)
        return [np.argwhere(inks[..., :3] | inks[..., 3:]) + np.array([0, 6, 0])]
    if kind == "letter":
        left, width = (72, 2920) if prefix == "cs2400" else (96, 2880)
        return [np.argwhere(bitmaps(kind)[0][90 : 90 + 3779, left : left + width])]
    return [np.argwhere(image) for image in bitmaps(kind)]


@pytest.mark.parametrize("name", data_names("stylewriter", "*.jsonl"))
def test_an_lpstyl_transcript_gives_its_pages(name):
    path = data_path(name)
    prefix, kind, *paper_out = path.stem.split("-")
    model = printer_model(MODELS.get(prefix, f"stylewriter-{prefix[2:]}"))
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    sent = [bytes.fromhex(line["hex"]) for line in lines if line["dir"] == "host"]
    emulation = emulate(b"".join(sent), model, LETTER, dots=True)
    assert emulation.error is None
    for page, expected in zip(emulation.pages, expected_dots(prefix, kind), strict=True):
        assert len(expected)
        assert np.array_equal(np.argwhere(printed_area(page, model) == 0), expected)

    device = VirtualStyleWriter(model, LETTER, Faults(0 if paper_out else None), None)
    cable = Cable(device)
    for command in sent:
        if cable.turn(command) == b"\x04" and command.endswith(b"2"):
            device.attend()
    assert same_pages(device.tray.take(), b"".join(sent), model)


@pytest.mark.parametrize(
    ("name", "blocks"),
    [
        ("stylewriter", "47 0900 c2011281 c2011281 80 00"),
        ("stylewriter-ii", "47 0900 c2011281 80 c2011281 00"),
        ("stylewriter-ii", "47 0500 42ff011281 00  47 0500 80 c2011281 00"),
    ],
)
def test_row_codes_and_differences_across_blocks(name, blocks):
    model = printer_model(name)
    (page,) = emulate(bytes.fromhex(BAND + blocks + "0c"), model, LETTER, dots=True).pages
    rows = np.packbits(printed_area(page, model)[:3, :32] == 0)
    assert rows.tobytes().hex() == "ffff1200" * 2 + "00000000"
    assert black_dots(page).sum() == 36


def test_a_band_may_start_within_a_byte():
    job = bytes.fromhex("52 0300 0500 0a00 0500 47 0200 0181 00 0c")
    (page,) = emulate(job, II, LETTER, dots=True).pages
    assert np.argwhere(printed_area(page, II) == 0).tolist() == [[5, 3], [5, 10]]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ("21", "unknown command"),
        ("ffffff7a", "unknown query"),
        ("47 0100 bf 00", "the code BF"),
        ("47 0200 8180 00", "the code 80"),
        ("47 0100 85 00", "do not add up"),
        ("47 0300 808080 00", "more rows than its band"),
        ("47 0100 80 01", "does not end in 00"),
        ("47 0190", "too long"),
        ("47 0600 04ffffff00 80 00", "starts a query"),
        ("0c", "lacks its last 2 rows"),
    ],
)
def test_a_bad_command_ejects_the_sheet_and_resets(bad, reason):
    job = BAND + "47 0100 c4 00" + bad + BAND + "47 0300 c48080 00 0c"
    emulation = emulate(bytes.fromhex(job), II, LETTER, dots=True)
    assert reason in emulation.error.name
    assert emulation.error.command.endswith("at byte 14")
    assert [black_dots(page).sum() for page in emulation.pages] == [32, 96]


def test_bands_only_go_down_the_page():
    job = bytes.fromhex((BAND + "47 0300 c48080 00") * 2)
    assert emulate(job, II, LETTER).error.name == "a band is above the one before it"


def test_a_job_that_is_cut_off_says_so():
    emulation = emulate(bytes.fromhex(BAND + "47 0900 c2"), II, LETTER)
    assert str(emulation.error).startswith("the job ends inside a command")


@given(st.lists(st.tuples(st.sampled_from([0, 255, 7]), st.integers(1, 130)), min_size=1))
def test_rows_come_back_and_never_look_like_a_query(runs):
    row = np.array([byte for byte, count in runs for _ in range(count)], np.uint8)
    rows = np.stack([row, row[::-1]])
    data = b"".join(pack_rows(rows))
    assert b"\xff\xff\xff" not in data
    assert np.array_equal(unpack_rows(data, len(row), 2), rows)


@pytest.mark.parametrize("name", ["stylewriter", "stylewriter-2500"])
def test_blocks_and_bands_are_within_the_model_s_limits(name):
    model = printer_model(name)
    machine = Machine(model, LETTER)
    machine.unread += encode([noisy_page(model, 1000)], model, LETTER)
    sent = [step.command for step in iter(machine.step, None)]
    sizes = [len(command) for command in sent if command.startswith(b"G")]
    assert len(sizes) == sum(command.startswith(b"R") for command in sent) > 5
    assert max(sizes) + 9 <= model.buffer_size - 2048
