import pytest

from inkproof.harness.errors import InputError
from inkproof.lab.bench.file import load_bench
from support.benches import SIMULATED, printer, write_bench

PLAIN = (
    'operator = "Zoë"\n' + printer("Studio", "laserwriter-iint", more='paper = "a4"') + SIMULATED
)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_however_an_editor_saves_it(tmp_path, encoding, ending):
    (tmp_path / "saved").write_bytes(PLAIN.replace("\n", ending).encode(encoding))
    assert load_bench(tmp_path / "saved") == load_bench(write_bench(tmp_path, PLAIN))


def test_names_may_be_in_any_letter_case(tmp_path):
    bench = load_bench(write_bench(tmp_path, PLAIN.upper().replace("TRUE", "true")))
    entry = bench.printers["STUDIO"]
    assert (entry.printer_model.name, entry.paper_size.name, entry.started_here) == (
        "laserwriter-iint",
        "a4",
        True,
    )
    assert (bench.scanner.scheme, bench.chosen(["studio"])) == ("simulated", ["STUDIO"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (printer(more='papr = "a4"'), "printers.lw: unknown key 'papr'; did you mean 'paper'"),
        (printer(model="laserwritter"), "printers.lw: unknown model .* did you mean 'laserwriter'"),
        (printer(more='driver = "stylewriter"'), "stylewriter draws dots, so it cannot drive"),
        (printer(more="colour = true"), "cannot print in colour"),
        (printer(more="virtual = false"), "cannot be recorded as hardware"),
        (printer(uri="serial:/dev/ttyUSB0") + SIMULATED, "simulated scanner cannot see the paper"),
        (printer() + '[scanner]\nuri = "foldr:x"', "did you mean 'folder'"),
        (
            printer() + "[scanner]\ndpi = 20",
            "scanner.dpi: Input should be greater than or equal to 150",
        ),
        (
            printer().replace("printers", "printer"),
            "unknown key 'printer'; did you mean 'printers'",
        ),
        ('[printers.lw]\nmodel = "laserwriter"', "printers.lw.uri is missing"),
        ("printers = 3", "printers: this must be a table"),
        ("", "printers is missing"),
        ("[printers", "this is not TOML"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"bench.toml: .*{message}"):
        load_bench(write_bench(tmp_path, text))


@pytest.mark.parametrize(
    ("uri", "more", "hardware"),
    [
        ("serial:/dev/ttyUSB0", "", True),
        ("serial:/dev/ttyS0", "", True),
        ("serial:/dev/ttyUSB0", "virtual = true", False),
        ("serial:/dev/pts/4", "", False),
        ("serial:/dev/ttys004", "", False),
        ("serial:/dev/pts/4", "virtual = false", True),
        ("file:out.ps", "", False),
    ],
)
def test_hardware_is_claimed_only_where_it_can_be(tmp_path, uri, more, hardware):
    assert (
        load_bench(write_bench(tmp_path, printer(uri=uri, more=more))).printers["lw"].is_hardware
        is hardware
    )


def test_a_folder_of_scans_is_found_from_the_bench_file(tmp_path):
    bench = load_bench(write_bench(tmp_path, printer(), '[scanner]\nuri = "folder:Scans"'))
    assert bench.scanner.uri == f"folder:{tmp_path / 'Scans'}"


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    (tmp_path / "saved").write_bytes(PLAIN.encode() + b"# \xe9\n")
    with pytest.raises(InputError, match="line 8 is not UTF-8"):
        load_bench(tmp_path / "saved")


@pytest.mark.parametrize(
    ("device", "evidence"),
    [("pnm:0", "file"), ("net:shed:test:0", "file"), ("net:test:genesys:libusb:1:4", "scanner")],
)
def test_only_a_scanner_with_glass_is_evidence_of_one(tmp_path, device, evidence):
    bench = load_bench(write_bench(tmp_path, printer(), f'[scanner]\nuri = "sane:{device}"'))
    assert bench.scanner.evidence == evidence
