import pypdfium2
import pytest
from PIL import Image

from inkproof.harness.errors import InputError
from inkproof.harness.geometry import A4, LETTER
from inkproof.harness.printers.laserwriter.ghostscript import convert

RED_CORNER = b"1 0 0 setrgbcolor 0 0 72 72 rectfill "


def test_a_png_is_in_colour_to_the_edge_and_knows_its_resolution(tmp_path):
    out = tmp_path / "100%d.png"
    assert convert(RED_CORNER + b"(hi) = showpage", LETTER, out, dpi=(144, 72)) == (["hi"], None)
    with Image.open(out) as image:
        assert image.size == (1224, 792)
        assert image.info["dpi"] == pytest.approx((144, 72), abs=0.1)
        assert (image.getpixel((0, 791)), image.getpixel((150, 791))) == ((255, 0, 0), (255,) * 3)


def test_a_pdf_has_one_page_of_the_paper(tmp_path):
    convert(RED_CORNER + b"save showpage restore", A4, tmp_path / "a.pdf", dpi=(300, 300))
    assert [page.get_size() for page in pypdfium2.PdfDocument(tmp_path / "a.pdf")] == [(595, 842)]


def test_after_an_error_the_page_shows_what_was_drawn(tmp_path):
    result = convert(RED_CORNER + b"foo", LETTER, tmp_path / "a.png", dpi=(72, 72))
    assert result.error == ("undefined", "foo")
    with Image.open(tmp_path / "a.png") as image:
        assert image.getpixel((5, 785)) == (255, 0, 0)


def test_a_job_has_no_files(tmp_path):
    job = f"({tmp_path}/made) (w) file".encode()
    assert convert(job, A4, tmp_path / "a.png", dpi=(9, 9)).error == ("invalidfileaccess", "file")
    assert not (tmp_path / "made").exists()


def test_another_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png or \.pdf"):
        convert(b"showpage", A4, tmp_path / "a.gif", dpi=(72, 72))
