import pytest

from inkproof.lab.bench import discovery
from inkproof.lab.bench.discovery import Found, Survey
from inkproof.lab.bench.file import load_bench
from support.benches import inkproof

PORT = Found("serial", "serial:/dev/ttyUSB0", "FT232\n[printers.odd]")
STUDIO = Found("appletalk", "pap://Studio?link=tashtalk:/dev/ttyUSB1", '"Zoë"', None, "laserwriter")
SCANNER = Found("scanner", "sane:genesys:libusb:001:004", "LiDE 110")


@pytest.mark.parametrize(
    ("found", "uris", "scanner"),
    [
        ([], ["virtual:serial"], "simulated"),
        ([PORT, SCANNER], ["virtual:serial"], "simulated"),
        ([STUDIO], [STUDIO.uri], "files"),
        ([PORT, STUDIO, SCANNER], [STUDIO.uri], SCANNER.uri),
    ],
)
def test_only_known_printers_are_switched_on(tmp_path, monkeypatch, found, uris, scanner):
    monkeypatch.setattr(discovery, "discover", lambda links: Survey(found, {}))
    path = tmp_path / "bench.toml"
    assert inkproof("init", path).exit_code == 0
    bench = load_bench(path)
    assert ([one.uri for one in bench.printers.values()], bench.scanner.uri) == (uris, scanner)
    assert all(one.uri in path.read_text() for one in found)


def test_a_bench_file_is_never_replaced(tmp_path):
    (tmp_path / "bench.toml").write_text("mine")
    assert inkproof("init", tmp_path / "bench.toml").exit_code == 2
    assert (tmp_path / "bench.toml").read_text() == "mine"
