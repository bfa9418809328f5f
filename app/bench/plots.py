"""Figures 3 and 4 as pictures. Needs the `plot` extra."""

from pathlib import Path

from matplotlib.figure import Figure

from app.bench.running import Row, grouped

WEIGHTS = {"w": "w from 1 to 10", "epsilon": "ε from 0 to 1000"}
AXES = {"questions": "questions", "seconds": "runtime (s)"}


def plot_figures(rows: list[Row], folder: Path) -> None:
    for label, of_figure in grouped(rows, "figure"):
        figure = Figure(figsize=(10, 7), layout="constrained")
        panels = figure.subplots(2, 2, sharey=True)
        for line, points in grouped(of_figure, "weight", "strategy"):
            for panel, (column, name) in zip(panels[list(WEIGHTS).index(line["weight"])], AXES.items(), strict=True):
                panel.plot([p[column] for p in points], [p["total"] for p in points], ".-", label=line["strategy"])
                panel.set(xlabel=name, ylabel="total cost", title=WEIGHTS[line["weight"]])
                panel.set_xscale("log" if column == "seconds" else "linear")
        figure.legend(*panels[0][0].get_legend_handles_labels(), loc="outside right center")
        figure.suptitle(f"Figure {label['figure']}: questions {'cost bother' if label['figure'] == 3 else 'are free'}")
        figure.savefig(folder / f"figure-{label['figure']}.png", dpi=90)
