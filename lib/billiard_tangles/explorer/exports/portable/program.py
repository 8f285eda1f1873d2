"""What the script does: it saves the figure, prints the numbers, and runs any proof."""

from typing import Any

from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.explorer.exports.portable.contents import Contents, contents_of
from billiard_tangles.explorer.exports.portable.drawing import draw


def reproduce(table: bt.Table, view: dict[str, Any], title: str) -> None:
    contents = contents_of(table, view)
    for path in ("billiard-view.pdf", "billiard-view.png"):
        with bt.plot.house_style():
            figure = Figure()
            draw(figure, contents, view, title)
            figure.savefig(path)
    print_contents(contents)

    measure = bt.measure_chaos(table)
    names = ("share", "share_error", "mean_lyapunov", "mean_lyapunov_error")
    print_line("chaos", **{name: measure[name].item() for name in names})
    if view["proof"]:
        try:
            certificate = bt.prove_chaos(table, radius=view["proof"]["radius"])
        except (bt.ComputationError, bt.Unsuitable) as error:
            print(f"Not proved: {error}")
        else:
            certificate.save("billiard-proof.json")
            print(certificate)


def print_contents(contents: Contents) -> None:
    table, portrait = contents.table, contents.portrait
    print_attributes("table", table, "convex", "fit_error", "perimeter")
    counts = {flag: int(portrait[flag].sum()) for flag in ("chaotic", "undecided")}
    print_line("portrait", cells=portrait["chaotic"].size, **counts)
    for number, orbit in enumerate(contents.orbits, 1):
        settled = ("frequency", "frequency_error") if orbit.verdict == "regular" else ()
        print_attributes(f"orbit {number}", orbit, "verdict", *settled, "lyapunov")
        if orbit.circle:
            print_attributes(f"circle {number}", orbit.circle, "rotation", "defect", "mean_length")
    for number, shown in enumerate(contents.cycles, 1):
        names = ("period", "winding", "stability", "length", "trace", "residue", "lyapunov")
        print_attributes(f"periodic orbit {number}", shown.orbit, *names)
        for curve in shown.curves:
            growth = {name: curve.attrs[name] for name in ("bounces", "budget_hit")}
            print_line(f"{curve.attrs['kind']} manifold {number}", **growth)
        if shown.tangle is not None:
            for row in shown.tangle.to_dataset().to_dataframe().to_dict("records"):
                print_line(f"crossing {number}", **row)
    if contents.catalog is not None:
        print(contents.catalog.frame.to_string(index=False, float_format=str))
    for note in contents.notes:
        print(note)


def print_attributes(subject: str, result: Any, *names: str) -> None:
    print_line(subject, **{name: getattr(result, name) for name in names})


def print_line(subject: str, **values: Any) -> None:
    print(f"{subject}:", ", ".join(f"{name} = {value}" for name, value in values.items()))
