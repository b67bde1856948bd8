"""`pdpdsl schema`"""

import json


def schema() -> None:
    """Print the JSON Schema of the YAML spelling, for editors."""
    from pdpdsl.frontend.syntax.json_schema import json_schema

    print(json.dumps(json_schema(), indent=2))
