"""The report's chart of game lengths against their bounds."""

import math
from itertools import cycle

import numpy as np

from arena.system.text import printable
from experiments.report.drawing.shapes import GREY, INK
from experiments.report.story import short_name
from experiments.results.summary import Summary

# Games that are this near in the logarithms share one mark, which bounds the chart's size.
_GRAIN = 0.02


def bounds_chart(summary: Summary) -> bytes | None:
    """Rounds against the bound, on logarithmic axes, as SVG. None unless three finite games have a bound."""
    games = [game for game in summary.games if game.outcome != "evades" and 1 <= (game.bound or 0) < math.inf]
    if len(games) < 3:
        return None
    from experiments.report.drawing.plots import LOOKS, file_bytes, new_figure, plain_log_ticks

    places = np.array([(game.bound, max(game.rounds, 1)) for game in games], float)
    names, hollow = np.array([game.pursuer for game in games]), np.array([bool(g.outside) for g in games])
    with new_figure(10, 3.7) as figure:
        axes = figure.add_subplot(xscale="log", yscale="log")
        axes.set(xlabel="her bound, in rounds", ylabel="rounds in the longest game found")
        span = places[:, 0].min() / 1.5, places[:, 0].max() * 1.5
        key = [(*axes.plot(span, span, "--", color=INK, lw=1), "as long as the bound")]
        for name, (color, marker) in zip(dict.fromkeys(names.tolist()), cycle(LOOKS)):
            for chosen, fill in ((hollow, "none"), (~hollow, color)):
                own = places[chosen & (names == name)]
                own = own[np.unique((np.log10(own) / _GRAIN).round(), axis=0, return_index=True)[1]]
                (marks,) = axes.plot(*own.T, marker, color=color, markerfacecolor=fill, alpha=0.7)
            key.append((marks, printable(short_name(name))))
        if hollow.any():
            key.append((*axes.plot([], "o", color=GREY, fillstyle="none"), "hollow: outside the theorems"))
        plain_log_ticks(axes)
        figure.legend(*zip(*key, strict=True), loc="outside right upper")
        return file_bytes(figure, "svg")
