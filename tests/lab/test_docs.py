import json
import re
from pathlib import Path

from inkproof.lab.records.schema import run_schema
from support.benches import SIMULATED, printer, run_pytest, write_bench

DOCS = Path(__file__).parents[2] / "docs"


def test_the_published_schema_is_current():
    published = json.loads((DOCS / "run.schema.json").read_text())
    assert published == run_schema(), "python -m inkproof.lab.records.schema > docs/run.schema.json"


def test_the_examples_for_pytest_pass(tmp_path):
    examples = re.findall(r"(?s)```python\n(.*?)```", (DOCS / "pytest.md").read_text())
    for number, example in enumerate(examples):
        (tmp_path / f"test_{number}.py").write_text(example)
    done = run_pytest(tmp_path, "--bench", write_bench(tmp_path, printer(), SIMULATED))
    assert " 2 passed " in done.stdout, done.stdout
