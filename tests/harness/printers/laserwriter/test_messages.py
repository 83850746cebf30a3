import pytest

from inkproof.harness.printers.laserwriter.messages import (
    LineReader,
    fields,
    job_error,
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
