"""A folder imports only from those above it in docs/architecture.md."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs/architecture.md").read_text("utf-8"), re.M)


def imported_layers(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                package, layer, *_ = [*(prefix + alias.name).split("."), ""]
                if package == "verified_dso" and layer in LAYERS:
                    yield layer


def test_both_forms_of_import_are_seen():
    source = "import verified_dso.cli.main\nfrom verified_dso import api\nimport verified_dso"
    assert list(imported_layers(source)) == ["cli", "api"]


@pytest.mark.slow
def test_no_folder_imports_from_below():
    package = ROOT / "verified_dso"
    assert {path.parent.name for path in package.glob("*/__init__.py")} - {"examples"} == {*LAYERS}
    upward = [
        f"{path.relative_to(package)} imports {imported}"
        for depth, layer in enumerate(LAYERS)
        # An algorithm's object hands out its part in each layer, so it alone names them all.
        if layer != "algorithms"
        for path in (package / layer).rglob("*.py")
        for imported in imported_layers(path.read_text("utf-8"))
        if LAYERS.index(imported) > depth
    ]
    assert upward == []
