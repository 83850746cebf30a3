"""Rules of the house that no single module's tests would notice being broken."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from inkproof.lab.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_help_loads_no_heavy_library():
    code = (
        "import sys; from inkproof.lab.cli import main; "
        "main(['--help'], standalone_mode=False); print(*sys.modules)"
    )
    said = subprocess.check_output([sys.executable, "-c", code], text=True, timeout=60)
    assert "Examples:" in said
    loaded = said.splitlines()[-1].split()
    assert not {"numpy", "cv2", "PIL", "pydantic", "serial", "rich", "jinja2"} & set(loaded)


def test_a_drawing_is_rendered_through_postscript_without_numpy(tmp_path):
    code = (
        "import sys; from pathlib import Path; from inkproof.lab.cli import main; "
        "from inkproof.harness.quickdraw import Canvas, save_picture; "
        "canvas = Canvas(9, 9); canvas.oval((0, 0, 9, 9)); save_picture(canvas.picture, Path('a'));"
        "main('render a --driver laserwriter -o a.png'.split(), standalone_mode=False); "
        "print('numpy' in sys.modules)"
    )
    said = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, timeout=60)
    assert (said.split()[-1], (tmp_path / "a.png").exists()) == (b"False", True)


def test_the_generated_pages_are_current():
    for name, page in runpy.run_path(str(ROOT / "tools" / "make_docs.py"))["PAGES"].items():
        assert (ROOT / "docs" / name).read_text() == page(), "run tools/make_docs.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page_and_command():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    assert [name for name in main.list_commands(None) if f"`{name}`" not in readme] == []


def test_the_drawing_example_runs(tmp_path):
    example = re.search(r"(?s)```python\n(.*?)```", (ROOT / "docs" / "pictures.md").read_text())[1]
    subprocess.run([sys.executable, "-c", example], cwd=tmp_path, check=True, timeout=60)
    assert (tmp_path / "drawing.pict").stat().st_size > 512


def test_each_commands_summary_is_imperative_and_whole():
    said = CliRunner().invoke(main, ["--help"], terminal_width=78).stdout
    summaries = [line.split()[1:] for line in said.partition("Commands:\n")[2].splitlines()]
    assert len(summaries) == 21
    assert [words for words in summaries if words[0][-1] == "s" or "..." in words[-1]] == []
