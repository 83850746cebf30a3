"""The JSON Schema of run.json. Run as a module, this prints it."""

import json

from inkproof.lab.records.format import FORMAT, Run


def run_schema() -> dict[str, object]:
    schema = Run.model_json_schema()
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema,
        "title": f"An inkproof run, format {FORMAT}",
        "required": ["format", *schema["required"]],
    }


if __name__ == "__main__":
    print(json.dumps(run_schema(), indent=1))
