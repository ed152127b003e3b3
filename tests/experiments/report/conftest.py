"""Games and runs to draw, and a headless browser to look at them with."""

import json
import os
import select
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest

from arena.polygon import Polygon
from arena.trace import Trace
from envs.game import Game
from experiments.results.summary import (
    ClaimResult,
    EvaderResult,
    Finding,
    GameResult,
    PursuerResult,
    Summary,
    save_summary,
)

# A room with a hill on its floor, whose top is (6, 3).
HILL = [(0, 1), (4, 0), (6, 3), (8, 0), (14, 0), (15, 5), (13, 9), (2, 9)]


@pytest.fixture(scope="session")
def hill_game():
    """She searches over the hill, gains rook position under him, and climbs to the capture."""
    return Game(Polygon(HILL, "hill"), "monotone").play([(12, 8)] * 60)


@pytest.fixture(scope="session")
def blunder():
    """A plug-in walks half a step along the floor, then tries to go through it, 0.6 deep."""
    hers, his = [(9, 0), (9.5, 0), (9.5, -0.6)], [(12, 8), (12, 7), (11, 7)]
    found = {"claim": "legal-move", "round": 2}
    return Trace(Polygon(HILL, "hill"), "mine.py:Mine", 1.0, hers, his, "violation", found)


@pytest.fixture(scope="session")
def marathon():
    """10,000 rounds, in which they circle a room on opposite sides."""
    turns = np.arange(10_001) / 50
    circle = np.column_stack([np.cos(turns), np.sin(turns)]) * (30 + 10 * np.sin(turns / 7))[:, None]
    room = Polygon([(-50, -50), (50, -50), (50, 50), (-50, 50)], "room")
    return Trace(room, "mine.py:Mine", 1.0, circle, -circle, "cutoff")


@pytest.fixture
def make_run(tmp_path, hill_game, blunder):
    """Saves a run of two games. `name` replaces every text that a user can choose."""

    def make(name=None, **changes):
        def named(usual):
            return usual if name is None else name

        mine, claim, polygon = named(blunder.pursuer), named("legal-move"), named("hill")
        hill_game.save(tmp_path / "worst.json")
        found = {"claim": claim, "round": 2}
        replace(blunder, pursuer=mine, polygon=Polygon(HILL, polygon), violation=found).save(
            tmp_path / "bad.json"
        )
        held = [
            ClaimResult("territory", "Lemma 2.2", "He stays out.", "distance", "held", 12345, 0, 0.25),
            ClaimResult("frontier", "Lemma 2.4", "He stays off.", "distance", "never exercised", 0, 0, None),
            ClaimResult("as-printed", "Theorem 1.1", "No revisit.", "distance", "refuted", 9, 2, -1.0),
        ]
        broken = [
            ClaimResult(claim, named("Rules"), named("Legal."), named("m"), "broken", 7, 1, -0.6, "bad.json")
        ]
        short = {"greedy": EvaderResult(1, 50), "beam": EvaderResult(2, 70, hits=1)}
        long = {"greedy": EvaderResult(hill_game.rounds, 30), "beam": EvaderResult(hill_game.rounds, 40)}
        shape = {"capture_radius": 1.0, "vertices": 8, "area": 112.0, "geodesic_diameter": 16.0}
        longest = {"rounds": hill_game.rounds, "outcome": "captured", "evaders": long, "trace": "worst.json"}
        shortest = {"rounds": 2, "outcome": "violation", "evaders": short, "trace": "bad.json"}
        summary = Summary(
            command="verify",
            title=named("A hill"),
            seed=0,
            budget=200,
            simulated_rounds=190,
            search_seconds=0.5,
            workers=0,
            evaders=["greedy", "beam"],
            pursuers=[
                PursuerResult(
                    "monotone", "monotone", False, False, 1, 0, 70, held, {"level": 5, "strike": 0}
                ),
                PursuerResult(mine, None, True, False, 1, 1, 120, broken, {}),
            ],
            findings=[
                Finding(mine, claim, named("wall"), 1, "bad.json", polygon, "beam", 2, [], named("ok"))
            ],
            unconfirmed=[],
            games=[
                GameResult("hill", "monotone", bound=400.0, outside=[], evader="beam", **shape, **longest),
                GameResult(
                    polygon, mine, bound=None, outside=[named("area")], evader="beam", **shape, **shortest
                ),
            ],
            worst_trace="worst.json",
            worst_confirmed=True,
            worst_verdict="legal play",
        )
        save_summary(replace(summary, **changes), tmp_path)
        return tmp_path

    return make


class Browser:
    """Chromium, driven by its DevTools protocol over a pipe, so that no port is opened."""

    def __init__(self, program, profile):
        flags = [
            *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
            *("--disable-background-networking", "--disable-component-update"),
            "--host-resolver-rules=MAP * ~NOTFOUND",
            *("--remote-debugging-pipe", f"--user-data-dir={profile}", "--window-size=1200,1000"),
            *["--no-sandbox"] * (os.geteuid() == 0),
        ]
        # Chromium reads commands from descriptor 3 and answers on 4.
        command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", program, *flags]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.unread, self.events, self.session = b"", [], {}

    def attach(self):
        target = self.send("Target.createTarget", url="about:blank")
        self.session = self.send("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")

    def _receive(self):
        while b"\0" not in self.unread:
            assert select.select([self.process.stdout], [], [], 90)[0], "Chromium does not answer"
            data = self.process.stdout.read(2**20)
            assert data, "Chromium has exited"
            self.unread += data
        text, _, self.unread = self.unread.partition(b"\0")
        self.events.append(json.loads(text))
        return self.events[-1]

    def send(self, method, **params):
        command = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(command).encode() + b"\0")
        while "id" not in (answer := self._receive()):
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, path):
        self.events.clear()
        self.send("Page.navigate", url=path.as_uri())
        while not self.heard("Page.loadEventFired"):
            self._receive()

    def run(self, script):
        answer = self.send("Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def text(self, name):
        return self.run(f"document.getElementById('{name}').textContent")

    def press(self, key, shift=False):
        for kind in ("keyDown", "keyUp"):
            self.send("Input.dispatchKeyEvent", type=kind, key=key, modifiers=8 * shift)

    def click(self, selector):
        """A real click on the middle of an element."""
        x, y = self.run(
            f"""{{const target = document.querySelector({selector!r});
            target.scrollIntoView({{block: "nearest"}});
            const box = target.getBoundingClientRect();
            [box.x + box.width / 2, box.y + box.height / 2]}}"""
        )
        for kind in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, x=x, y=y, button="left", clickCount=1)

    def problems(self):
        """Script errors, refused content and requests beyond the page itself, since it was opened."""
        requests = self.heard("Network.requestWillBeSent")[1:]
        requests = [sent for sent in requests if not sent["request"]["url"].startswith("data:")]
        return self.heard("Runtime.exceptionThrown") + self.heard("Log.entryAdded") + requests

    def close(self):
        self.process.stdin.close()  # which tells it to exit
        try:
            self.process.wait(20)
        finally:
            self.process.kill()
            self.process.stdout.close()


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None or os.name != "posix":
        pytest.skip("no Chromium on PATH")
    chromium = Browser(program, tmp_path_factory.mktemp("profile"))
    try:
        chromium.attach()
        yield chromium
    finally:
        chromium.close()
