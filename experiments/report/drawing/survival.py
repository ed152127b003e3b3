"""The chart of his survival against time."""

from collections.abc import Sequence

import numpy as np

from arena.rules import Rules
from experiments.results.estimate import EvaderScore, interval


def survival_chart(scores: Sequence[EvaderScore], rules: Rules) -> bytes:
    """A curve for each evader, as SVG. The first has a band: the 95% interval of each round."""
    from experiments.report.drawing.plots import LOOKS, file_bytes, new_figure

    best, colors = scores[0], dict(zip(sorted(score.name for score in scores), LOOKS, strict=False))
    times = np.arange(len(best.survivors)) * rules.round
    with new_figure(9.5, 3.7) as figure:
        axes = figure.add_subplot(xlim=(0, times[-1]), ylim=(-2, 102))
        free = "unseen" if rules.goal == "detect" else "free"
        axes.set(
            xlabel="seconds" if rules.speed else "rounds", ylabel=f"games in which he is still {free}, in %"
        )
        low, high = 100 * np.array([interval(count, best.games) for count in best.survivors]).T
        axes.fill_between(times, low, high, step="post", color=colors[best.name][0], alpha=0.2, lw=0)
        for score in scores:
            name, width = (f"{score.name} (chosen)", 2) if score is best else (score.name, 1)
            axes.step(
                times,
                100 * np.array(score.curve),
                where="post",
                color=colors[score.name][0],
                lw=width,
                label=name,
            )
        figure.legend(loc="outside right upper")
        return file_bytes(figure, "svg")
