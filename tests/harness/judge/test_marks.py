import pytest
from hypothesis import given
from hypothesis import strategies as st

from inkproof.harness.errors import InputError
from inkproof.harness.judge.marks import CODE_PATTERN, CONTENT, SHEET, TITLE, WEDGE, furniture


@given(st.from_regex(CODE_PATTERN, fullmatch=True))
def test_furniture_is_whole_points_around_the_content(code):
    boxes = [*furniture(code), *(box for box, _ in WEDGE)]
    assert len(boxes) < 220
    for box in boxes:
        assert all(edge == int(edge) for edge in box)
        assert not box.empty
        assert box.intersection(SHEET) == box
        assert box.intersection(CONTENT).empty
        assert box.intersection(TITLE).empty


@pytest.mark.parametrize("code", ["", "lower", "A" * 17, "A B", "A\n"])
def test_a_bad_code_is_refused(code):
    with pytest.raises(InputError, match="1 to 16 characters"):
        furniture(code)
