"""`pdpdsl schema`"""

import json


def schema() -> None:
    """Print the JSON Schema of YAML specs, for an editor to check them with."""
    from pdpdsl.frontend.syntax.json_schema import json_schema

    print(json.dumps(json_schema(), indent=2))
