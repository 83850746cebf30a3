import numpy as np
import pillow_heif
import pytest
from PIL import Image

from inkproof.harness.errors import InputError
from inkproof.harness.scan import files
from inkproof.harness.scan.files import load_scans
from support.data import data_path

PIXELS = np.full((64, 48), 255, np.uint8)
PIXELS[:16, :32] = 0
IMAGE = Image.fromarray(PIXELS)


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA"])
@pytest.mark.parametrize("ending", ["png", "tif"])
def test_every_mode_gives_the_same_page(tmp_path, mode, ending):
    path = tmp_path / f"scan.{ending}"
    IMAGE.convert(mode).save(path, dpi=(200, 100))
    (page,) = load_scans(path)
    assert np.array_equal(page.pixels, PIXELS)
    assert page.dpi == (200, 100)


@pytest.mark.parametrize("ending", ["png", "tif", "pgm"])
def test_sixteen_bits_are_scaled_and_a_missing_resolution_assumed(tmp_path, ending):
    path = tmp_path / f"scan.{ending}"
    Image.fromarray(np.array([[0, 0x8000, 0xFFFF]], np.uint16)).save(path)
    (page,) = load_scans(path)
    assert page.pixels.tolist() == [[0, 128, 255]]
    assert page.dpi == (300, 300)


def test_transparency_is_paper(tmp_path):
    Image.new("RGBA", (4, 4), (0, 0, 0, 0)).save(tmp_path / "scan.png")
    assert load_scans(tmp_path / "scan.png")[0].pixels.min() == 255


@pytest.mark.parametrize("ending", ["jpg", "tif"])
def test_exif_turns_the_pixels_and_the_resolution(tmp_path, ending):
    exif = Image.Exif()
    exif[0x0112] = 6
    IMAGE.save(tmp_path / f"scan.{ending}", exif=exif, dpi=(200, 100))
    (page,) = load_scans(tmp_path / f"scan.{ending}")
    assert np.array_equal(page.pixels > 128, np.rot90(PIXELS, -1) > 128)
    assert page.dpi == (100, 200)


@pytest.mark.parametrize("ending", ["tif", "pdf"])
def test_pages_come_in_order_at_their_own_resolution(tmp_path, ending):
    path = tmp_path / f"pile.{ending}"
    IMAGE.save(path, save_all=True, append_images=[IMAGE.rotate(180)], dpi=(150, 150))
    first, second = load_scans(path)
    assert first.dpi == (150, 150)
    assert np.array_equal(first.pixels > 128, PIXELS > 128)
    assert np.array_equal(second.pixels > 128, PIXELS[::-1, ::-1] > 128)


def test_a_real_feeder_pile():
    pages = load_scans(data_path("paper/sdaps-survey-scans.tif"))
    assert [page.dpi for page in pages] == [(300, 300)] * 20
    assert all(0.01 < (page.pixels == 0).mean() < 0.2 for page in pages)


@pytest.mark.parametrize(
    ("content", "reason"),
    [(b"", "is empty"), (b"words", "not a readable"), (b"%PDF-1.4 and no more", "damaged")],
)
def test_other_content_is_refused(tmp_path, content, reason):
    (tmp_path / "scan").write_bytes(content)
    with pytest.raises(InputError, match=reason):
        load_scans(tmp_path / "scan")


@pytest.mark.parametrize("ending", ["png", "jpg", "tif"])
def test_a_file_cut_short_is_refused(tmp_path, ending):
    path = tmp_path / f"scan.{ending}"
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (99, 99), np.uint8)).save(path)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="cut short"):
        load_scans(path)


@pytest.mark.parametrize("name", ["absent.png", "."])
def test_what_is_no_file_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot read"):
        load_scans(tmp_path / name)


def test_a_huge_page_is_refused_before_it_is_decoded(tmp_path):
    (tmp_path / "scan.pgm").write_bytes(b"P5 13000 13000 255 ")
    with pytest.raises(InputError, match="million pixels"):
        load_scans(tmp_path / "scan.pgm")


def test_a_long_pile_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MOST_PIXELS_A_FILE", 2 * PIXELS.size)
    IMAGE.save(tmp_path / "pile.tif", save_all=True, append_images=[IMAGE, IMAGE])
    with pytest.raises(InputError, match="after page 2"):
        load_scans(tmp_path / "pile.tif")


def test_heic_is_read(tmp_path):
    pillow_heif.from_pillow(IMAGE.convert("RGB")).save(tmp_path / "scan.heic", quality=95)
    (page,) = load_scans(tmp_path / "scan.heic")
    assert np.array_equal(page.grey() > 128, PIXELS > 128)


def test_a_cut_heic_is_named(tmp_path):
    path = tmp_path / "scan.heic"
    pillow_heif.from_pillow(IMAGE.convert("RGB")).save(path)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match=r"scan\.heic is"):
        load_scans(path)


@pytest.mark.parametrize("ending", ["tif", "pdf"])
def test_one_page_is_read_alone(tmp_path, ending):
    path = tmp_path / f"pile.{ending}"
    IMAGE.save(path, save_all=True, append_images=[Image.new("L", (48, 64), 0)])
    (page,) = load_scans(path, 2)
    assert page.pixels.max() < 10
    with pytest.raises(InputError, match="has 2 pages, so no page 3"):
        load_scans(path, 3)


@pytest.mark.parametrize("ending", ["png", "jpg", "tif"])
def test_a_very_fine_scan_is_reduced_on_request_and_keeps_its_size_and_turn(tmp_path, ending):
    pixels = np.full((6200, 6400), 255, np.uint8)
    pixels[:600, :600] = 0
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.fromarray(pixels).save(path := tmp_path / f"fine.{ending}", dpi=(800, 800), exif=exif)
    (page,) = load_scans(path, reduced=True)
    assert (page.pixels.shape, page.dpi) == ((3200, 3100), (400, 400))
    assert (page.pixels[100, -100], page.pixels[100, 100]) == (0, 255)
