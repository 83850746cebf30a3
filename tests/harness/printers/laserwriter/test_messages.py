import pytest

from inkproof.harness.printers.laserwriter.messages import (
    LineReader,
    fields,
    job_error,
    page_count,
    printer_error,
)

ERROR = "%%[ Error: undefined; OffendingCommand: foo ]%%"
STATUS = "%%[ job: a: b; status: busy; source: serial 25 ]%%"


def test_a_status_is_lifted_out_of_wherever_it_lands():
    for cut in range(len(ERROR) + 1):
        reader = LineReader()
        data = f"{ERROR[:cut]}{STATUS}\r\n{ERROR[cut:]}\r\n".encode()
        assert [line for byte in data for line in reader.feed(bytes([byte]))] == [STATUS, ERROR]


def test_values_may_hold_colons_and_spelling_may_vary():
    assert fields(STATUS) == {"job": "a: b", "status": "busy", "source": "serial 25"}
    assert fields("%%[Status:idle]%%") == {"status": "idle"}
    assert fields("status: idle") == {}


def test_an_error_names_its_command():
    assert job_error(ERROR) == ("undefined", "foo")
    assert job_error(ERROR.replace("foo", ";")) == ("undefined", ";")
    assert job_error(STATUS) is None


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("%%[ PrinterError: out of paper ]%%", "out of paper"),
        ("%%[ status: PrinterError: tray: paper jam; source: Serial ]%%", "tray: paper jam"),
        (STATUS, None),
    ],
)
def test_engine_trouble(line, cause):
    assert printer_error(line) == cause


def test_a_return_alone_ends_a_line():
    assert LineReader().feed(f"{ERROR}\r{STATUS}\ra\n\rb\r".encode()) == [ERROR, STATUS, "a", "b"]


@pytest.mark.parametrize(("text", "count"), [("41", 41), ("-1", None), ("9" * 5000, None)])
def test_a_page_count_is_a_postscript_integer(text, count):
    assert page_count(f"%%[ pagecount: {text}; version: 47.0 ]%%") == count
