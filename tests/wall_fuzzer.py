"""A seeded fuzzer: any formula or file of points must give a table or a ValueError.

For a long run, with the slowest input reported: python tests/wall_fuzzer.py COUNT [FIRST SEED]
"""

import random
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

import billiard_tangles as bt

SOUND = {
    "polar": "R = 1 + 0.08 cos 2φ + 0.01 sin(3*phi)^2",
    "support": "sqrt(4cos²t + sin²t)",
    "x": "1.2*cos(t) + 0.02 cos 2t",
    "conformal": "z + 0.15*z^2 + 0.01i/z",
    "implicit": "x^4 + 2y^2 + 0.3xy = 1",
}
VARIABLES = {"conformal": ["z", "i", "conj(z)", "t"], "implicit": ["x", "y"]}
NUMBERS = ["0", "1", "2", "3", "0.1", "0.01", "1e-9", "1e-200", "1e200", "999", "1/3", "pi", "1e29"]
FUNCTIONS = [
    "sin",
    "cos",
    "tan",
    "cot",
    "sinh",
    "tanh",
    "acos",
    "atan",
    "exp",
    "log",
    "sqrt",
    "abs",
]
SCRAPS = [
    *"+-*/^()[]{}|=,.;:\\$'\"#eE²⁻√π°φ \t\n\r\0\ud800٣",
    "**",
    "\\frac",
    "nan",
    "1e999",
    "cos",
]


def expression(chance, variables, depth):
    if not depth or chance.random() < 0.2:
        return chance.choice(variables if chance.random() < 0.5 else NUMBERS)
    first, second = (expression(chance, variables, depth - 1) for _ in range(2))
    if chance.random() < 0.4:
        return f"{chance.choice(FUNCTIONS)}({first})"
    return f"({first} {chance.choice('++-**/^')} {second})"


def mutated(chance, text):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(text) + 1)
        end = start + chance.choice([0, 0, 1, 1, 4])
        middle = chance.choice(["", text[start:end] * chance.choice([2, 60]), *NUMBERS, *SCRAPS])
        text = text[:start] + middle + text[end:]
    return text


def formula(chance):
    key = chance.choice(list(SOUND))
    variables = VARIABLES.get(key, ["cos(t)", "sin(2t)", "cos(t)", "t"])
    wild = expression(chance, variables, chance.randint(1, 4))
    tame = f"{SOUND[key].replace('φ', 't').replace('phi', 't')} + 0.01*{wild}"
    form = {key: chance.choice([wild, tame, tame, mutated(chance, SOUND[key])])}
    form |= {"y": "sin t"} if key == "x" else {}
    return form | {"tolerance": chance.choice([None] * 5 + [1e-2, 1e-30, 1e9])}


def points(chance, path):
    def seldom(usual, *odd):
        return chance.choice(odd) if chance.random() < 0.2 else usual

    numbers = np.random.default_rng(chance.getrandbits(32))
    angle = np.sort(numbers.uniform(0, seldom(6.3, 5, 13), seldom(80, 5, 12, 30, 300)))
    radius = 1 + seldom(0.01, 0, 0.5, 2) * np.cos(chance.randint(1, 9) * angle)
    xy = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    xy += seldom(1e-6, 0, 1e-2, 1) * numbers.normal(size=xy.shape)
    xy = xy.round(seldom(20, 0, 1, 3)) * [1, seldom(1, -1, 1e-3, 1e-9, 0)]
    xy = xy * seldom(1, 1e-29, 1e-200, 1e29) + seldom(0, 1e3, 1e15)
    separator = chance.choice([",", ";", "\t", " "])
    text = seldom("x,y\n", "", "Title\n") + "".join(f"{x}{separator}{y}\n" for x, y in xy)
    text = mutated(chance, text) if chance.random() < 0.4 else text
    path.write_bytes(text.encode(seldom("utf-8", "utf-16", "cp1252"), errors="replace"))
    return {"points": path, "noise": seldom(None, 0, 1e-300, 1e-3, 1e300)}


def attempt(seed, folder):
    """The arguments, and the table or None. NumPy's own errors and warnings count as crashes."""
    chance = random.Random(seed)
    arguments = formula(chance) if seed % 2 else points(chance, folder / "wall.csv")
    with warnings.catch_warnings(action="ignore"), np.errstate(all="raise"):
        try:
            table = bt.Table(**arguments, allow_nonconvex=chance.random() < 0.7)
        except ValueError as error:
            trace = error.__traceback__
            while trace.tb_next:
                trace = trace.tb_next
            source = Path(trace.tb_frame.f_code.co_filename)
            line = source.read_text(encoding="utf-8").split("\n")[trace.tb_lineno - 1]
            assert "billiard_tangles" in source.parts, (seed, arguments, error)
            assert line.strip().startswith("raise "), (seed, arguments, error)
            return arguments, None
    assert 0 <= table.fit_error <= (arguments.get("tolerance") or np.inf), (seed, arguments)
    assert np.isfinite(table.curvature([0.1, 0.6])).all(), (seed, arguments)
    return arguments, table


if __name__ == "__main__":
    count, first = map(int, [*sys.argv[1:], 0][:2])
    outcomes, slowest = Counter(), (0, None)
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(first, first + count):
            started, given = time.perf_counter(), None
            try:
                given, result = attempt(number, Path(scratch))
                outcomes["refused" if result is None else "tables"] += 1
            except Exception as crash:
                outcomes["crashes"] += 1
                print(f"seed {number}: {crash!r:.300}", flush=True)
            slowest = max(slowest, (time.perf_counter() - started, number, given))
    print(dict(outcomes), f"slowest: {slowest}")
    sys.exit(outcomes["crashes"] > 0)
