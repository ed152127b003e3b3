// The player's controls.

const element = (id) => document.getElementById(id);
const whole = (count) => count.toLocaleString("en-US");

/** A time as minutes and seconds, such as 4:07. */
function clock(time) {
  const hundredths = Math.round(time * 100);
  const seconds = (hundredths % 6000) / 100;
  return `${Math.floor(hundredths / 6000)}:${seconds < 10 ? "0" : ""}${seconds}`;
}

// The legend: a layer, its name there, and whether only the paper's strategies have it.
const LAYERS = [
  ["her-trail", "her trail"], ["his-trail", "his trail"], ["visible"], ["shade"],
  ["left-out"], ["cone"], ["sight"], ["no-sight"], ["reach"],
  ["frame", "her frame", true], ["path", null, true], ["frontier", null, true], ["gate", null, true],
  ["territory", null, true], ["checkpoint", null, true], ["corner", null, true],
];
// On the timeline each mode has a height as well as a colour.
const MODE_BARS = [["#007f5f", 4], ["#0072b2", 16], ["#e69f00", 7], ["#d03c00", 13], ["#a8508a", 10]];

class Player {
  hidden = new Set();
  playing = null; // the pending animation frame
  previewing = false;

  load(index) {
    this.pause();
    const game = (this.game = readGame(index));
    this.camera = new Camera(game, false);
    element("choice").value = index;
    element("scrub").max = game.last;
    element("speed").value = game.last < 30 ? 2 : game.last < 300 ? 8 : game.last < 2000 ? 30 : 120;
    element("violation").hidden = game.claim === null;
    element("ending").textContent = game.ending;
    element("caveat").textContent = game.caveat;
    for (const part of document.querySelectorAll("#player .plan")) part.hidden = !game.plan;
    for (const part of document.querySelectorAll("#player .timed")) part.hidden = !game.units.step;
    for (const part of document.querySelectorAll("#player .evader")) part.hidden = !game.his;
    const present = {
      him: game.his, "his-trail": game.his, shade: Object.keys(game.shade.rows).length, "left-out": game.leftOut.length,
      cone: hasLimits(game), sight: hasSightLine(game), "no-sight": hasSightLine(game), reach: game.radius !== null,
    };
    for (const [name, there] of Object.entries(present)) element(`layer-${name}`).hidden = !there;
    const [across, down] = this.camera.span;
    element("board").style.aspectRatio = across / (down + 0.1 * across);
    element("layer-corner").hidden = !game.plan?.corner.values.some(Boolean);
    this.drawModes();
    this.go(game.claim === null ? 0 : game.last);
  }

  /** Shows the round that tells most about the game. Play still starts from the beginning. */
  preview() {
    this.show(this.game.opening);
    this.previewing = true;
  }

  show(row = this.row) {
    const { game } = this;
    this.row = row = Math.max(0, Math.min(game.last, row));
    drawRound(element("board"), this.camera, row, this.hidden);
    const robot = leadingRobot(game, row);
    const [her, him] = [robotPlaces(game, row)[robot], game.his?.[row]];
    const { step, round } = game.units;
    const length = (steps, digits) => (step ? `${(steps * step).toFixed(2)} m` : steps.toFixed(digits));
    const place = (point) => `(${along(point, game.origin, 1).map((value) => length(value, 3)).join(", ")})`;
    const texts = {
      clock: `${clock((game.first + row) * round)} of ${clock((game.first + game.last) * round)}`,
      round: `${whole(game.first + row)} of ${whole(game.first + game.last)}`,
      sight: him && `${valueAt(game.seen, row) ? "in sight" : "hidden"}, ${length(norm(minus(him, her)), 2)} away`,
      robot: game.team.length > 1 ? `No. ${robot + 1}` : "She",
      her: place(her),
      him: him && place(him),
      mode: game.plan?.modeNames[valueAt(game.plan.modes, row)],
      branches: game.plan?.branchNames[valueAt(game.plan.branches, row)] || "–",
    };
    for (const [id, text] of Object.entries(texts)) element(id).textContent = text;
    element("scrub").value = row;
    element("close-up").setAttribute("aria-pressed", this.camera.closeUp);
  }

  go(row) {
    this.previewing = false;
    this.pause();
    this.show(row);
  }

  showViolation() {
    if (this.game.claim === null) return;
    this.camera = new Camera(this.game, true);
    this.go(this.game.last);
  }

  /** Goes to the nearest round, later (+1) or earlier (-1), in which her mode changes. */
  changeMode(direction) {
    const modes = this.game.plan?.modes;
    if (!modes) return;
    const run = direction > 0 ? runIndex(modes, this.row) + 1 : runIndex(modes, this.row - 1);
    this.go(modes.starts[run] ?? this.game.last);
  }

  play() {
    if (this.previewing || this.row === this.game.last) this.go(0);
    let [then, due] = [null, 0];
    const tick = (now) => {
      // A tab that was in the background resumes where it was.
      due += (Math.min(now - (then ?? now), 250) / 1000) * element("speed").value;
      then = now;
      if (due >= 1) this.show(this.row + Math.floor(due));
      due %= 1;
      if (this.row === this.game.last) this.pause();
      else this.playing = requestAnimationFrame(tick);
    };
    this.playing = requestAnimationFrame(tick);
    element("play").textContent = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.playing);
    this.playing = null;
    element("play").textContent = "Play";
  }

  zoom(factor) {
    this.camera.zoom = Math.max(1 / 16, Math.min(256, this.camera.zoom * factor));
    this.show();
  }

  pan(across, down) {
    this.camera.shift = along(this.camera.shift, [-across, down], 1 / this.camera.scale);
    this.show();
  }

  toggleCloseUp() {
    this.camera = new Camera(this.game, !this.camera.closeUp);
    this.show();
  }

  drawModes() {
    const { plan, last } = this.game;
    if (!plan) return;
    const pen = new Pen(element("modes"));
    const x = (row) => ((row - 0.5) / Math.max(last, 1)) * pen.width;
    plan.modes.values.forEach((mode, run) => {
      const [fill, height] = MODE_BARS[mode];
      const [from, to] = [plan.modes.starts[run], plan.modes.starts[run + 1] ?? last + 1].map(x);
      pen.box(from, pen.height - height, Math.max(1, to - from), height, { fill });
    });
    const key = [...new Set(plan.modes.values)].sort().flatMap((mode) => {
      const bar = document.createElement("i");
      Object.assign(bar.style, { background: MODE_BARS[mode][0], height: `${MODE_BARS[mode][1]}px` });
      return [bar, plan.modeNames[mode]];
    });
    element("mode-key").replaceChildren(...key);
  }
}

function buildLegend(player) {
  for (const [name, text, planned] of [["her"], ["him"], ...LAYERS]) {
    const [label, box, canvas] = ["label", "input", "canvas"].map((tag) => document.createElement(tag));
    Object.assign(label, { id: `layer-${name}`, className: planned ? "plan" : "" });
    Object.assign(box, { type: "checkbox", checked: true, disabled: name === "her" || name === "him" });
    box.addEventListener("change", () => {
      player.hidden[box.checked ? "delete" : "add"](name);
      player.show();
    });
    new Pen(canvas, 26, 16).swatch(name);
    label.append(box, canvas, text ?? STYLES[name].label);
    element("layers").append(label);
  }
}

function bindCommands(player) {
  const stride = (event) => (event.shiftKey ? 10 : 1);
  // A button's id, its keys, and what they do.
  const commands = [
    ["play", [" "], () => (player.playing === null ? player.play() : player.pause())],
    ["start", ["Home"], () => player.go(0)],
    ["end", ["End"], () => player.go(player.game.last)],
    ["back", ["ArrowLeft"], (event) => player.go(player.row - stride(event))],
    ["forward", ["ArrowRight"], (event) => player.go(player.row + stride(event))],
    ["previous-mode", ["["], () => player.changeMode(-1)],
    ["next-mode", ["]"], () => player.changeMode(1)],
    ["violation", ["v", "V"], () => player.showViolation()],
    ["close-up", ["z", "Z"], () => player.toggleCloseUp()],
    ["zoom-in", ["+", "="], () => player.zoom(1.5)],
    ["zoom-out", ["-"], () => player.zoom(1 / 1.5)],
  ];
  for (const [id, , action] of commands) {
    element(id).addEventListener("click", (event) => {
      action(event);
      // After a real click, Space should play and not press this button again.
      if (event.detail) element("player").focus({ preventScroll: true });
    });
  }
  document.addEventListener("keydown", (event) => {
    const command = commands.find(([, keys]) => keys.includes(event.key));
    // Brackets need Alt or AltGr on many keyboards.
    const chord = event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(event.key));
    const taken = event.key === " " ? "select, button, summary, [type=checkbox]" : "select";
    const { top, bottom } = element("board").getBoundingClientRect();
    if (!command || chord || event.target.matches(taken) || bottom < 0 || top > innerHeight) return;
    event.preventDefault();
    command[2](event);
  });
}

function bindPointer(player) {
  const board = element("board");
  board.addEventListener("pointerdown", (event) => board.setPointerCapture(event.pointerId));
  board.addEventListener("pointermove", (event) => {
    if (board.hasPointerCapture(event.pointerId)) player.pan(event.movementX, event.movementY);
  });
  element("scrub").addEventListener("input", (event) => player.go(Number(event.target.value)));
  element("choice").addEventListener("change", (event) => player.load(event.target.value));
  for (const button of document.querySelectorAll("[data-game]")) {
    button.addEventListener("click", () => {
      player.load(button.dataset.game);
      element("watch").scrollIntoView();
      element("player").focus({ preventScroll: true });
    });
  }
}

const player = new Player();
buildLegend(player);
bindCommands(player);
bindPointer(player);
player.load(0);
if (element("verdict")) player.preview();
new ResizeObserver(() => {
  player.drawModes();
  player.show();
}).observe(element("board"));
