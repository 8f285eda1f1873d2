import ast
from pathlib import Path

FLOOR = 1e-12  # the absolute tolerance that pytest.approx adds, unless it is given another


def hides_behind_the_floor(node):
    if not (isinstance(node, ast.Call) and ast.unparse(node.func).endswith("approx")):
        return False
    given = dict(zip(("expected", "rel", "abs"), node.args, strict=False))
    given |= {keyword.arg: keyword.value for keyword in node.keywords}
    tight = isinstance(given.get("rel"), ast.Constant) and given["rel"].value < FLOOR
    return tight and "abs" not in given


def test_a_tight_relative_tolerance_states_its_absolute_one():
    offenders = [
        f"{path}:{node.lineno}"
        for path in Path(__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if hides_behind_the_floor(node)
    ]
    assert not offenders, "add abs=0 at\n" + "\n".join(offenders)
