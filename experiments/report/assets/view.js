// A game's data, and how one round of it is drawn.

const { styles: STYLES, markers: MARKERS } = JSON.parse(document.getElementById("looks").textContent);
const FONT = "12px system-ui, Helvetica, Arial, sans-serif";
// This many rounds of a trail are drawn in full. The rest is a faint hairline, which is cheap.
const FRESH_TRAIL = 40;
// In pixels: a cone that has no range, the stroke that shows a heading, and a body that is easy to find.
const [CONE, NOSE, LARGE_BODY] = [40, 9, 8];

/** The index of the run that holds a row, in a column stored as runs. */
function runIndex({ starts }, row) {
  let [low, high] = [0, starts.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= row) low = middle;
    else high = middle;
  }
  return low;
}

const valueAt = (column, row) => column.values[runIndex(column, row)];

function readGame(index) {
  const read = (id) => JSON.parse(document.getElementById(id).textContent);
  const game = read(`game-${index}`);
  const data = { ...game, ...read(`map-${game.map}`) };
  // A sweep has no evader, and `his` is null.
  const [walls, team, his] = [pairs(data.walls), data.team.map(pairs), data.his && pairs(data.his)];
  let end = 0;
  const rings = data.ringSizes.map((size) => walls.slice(end, (end += size)));
  // `stands` is where each round is seen from: a move that broke a claim is seen from where she chose it.
  const stands = pairs(data.lastStands).map((stand, robot) => [...team[robot].slice(0, -1), stand]);
  return { ...data, walls, rings, team, his, stands, leftOut: data.leftOut.map(pairs), last: team[0].length - 1 };
}

/** Where each robot is after a round. An illegal move leaves them where they were. */
const robotPlaces = (game, row) => (game.claim === "legal-move" ? game.stands : game.team).map((path) => path[row]);

/** The robot that matters most in a round: the one at fault, or else the one nearest him. */
function leadingRobot(game, row) {
  if (!game.his) return 0;
  if (row === game.last) return game.faulty;
  const gaps = game.team.map((path) => norm(minus(path[row], game.his[row])));
  return gaps.indexOf(Math.min(...gaps));
}

/** Paints on a canvas in the pictures' styles. Points are in CSS pixels. */
class Pen {
  constructor(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
    const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
    Object.assign(this, { width, height, context: canvas.getContext("2d") });
    this.context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.context.clearRect(0, 0, width, height);
  }

  shape(points, style, closed) {
    this.pieces([points], style, closed);
  }

  trace(pieces, closed) {
    const { context } = this;
    context.beginPath();
    for (const points of pieces.filter((piece) => piece.length)) {
      context.moveTo(...points[0]);
      for (const point of points) context.lineTo(point[0], point[1]);
      if (closed) context.closePath();
    }
  }

  /** Calls `paint` with all but the inside of some rings masked off. */
  within(rings, paint) {
    this.context.save();
    this.trace(rings, true);
    this.context.clip();
    paint();
    this.context.restore();
  }

  pieces(pieces, style, closed = Boolean(style.fill)) {
    const { context } = this;
    this.trace(pieces, closed);
    context.globalAlpha = style.opacity ?? 1;
    if (style.fill) {
      context.fillStyle = style.fill;
      context.fill();
    }
    if (style.stroke) {
      Object.assign(context, { strokeStyle: style.stroke, lineWidth: style.width, lineJoin: "bevel" });
      context.setLineDash(style.dash);
      context.stroke();
    }
  }

  box(x, y, width, height, style) {
    this.shape([[x, y], [x + width, y], [x + width, y + height], [x, y + height]], style);
  }

  marker(at, name, size = 6.5) {
    this.shape(pairs(MARKERS[name]).map((offset) => along(at, offset, size)), STYLES[name], true);
  }

  /** A player: a marker, or a body to scale. One too small to find gets its marker's outline too. */
  body(at, radius, name) {
    const huge = radius > 2 * LARGE_BODY; // it must not hide the moves under it
    if (huge) this.shape(circle(at, radius), STYLES[`${name}-large`]);
    if (huge || !radius) return this.marker(at, name);
    this.shape(circle(at, radius), STYLES[`${name}-body`]);
    if (radius < LARGE_BODY) this.marker(at, `${name}-halo`);
  }

  arrow(from, to, style, gap = 0) {
    const size = norm(minus(to, from));
    if (size < gap + 6) return this.shape([from, to], style);
    const heading = along([0, 0], minus(to, from), 1 / size);
    const base = along(to, heading, -gap - 8);
    const across = [heading[1], -heading[0]];
    this.shape([from, base], style);
    this.shape([along(to, heading, -gap), along(base, across, 3.5), along(base, across, -3.5)], { fill: style.stroke });
  }

  text(at, text, color, align = "center") {
    Object.assign(this.context, { globalAlpha: 1, fillStyle: color, font: FONT, textAlign: align });
    this.context.fillText(text, at[0], at[1] + 4);
  }

  swatch(name) {
    if (name in MARKERS) this.marker([13, 8], name, 5.5);
    else if (STYLES[name].fill) this.box(2, 2, 22, 12, STYLES[name]);
    else this.shape([[2, 8], [24, 8]], STYLES[name]);
  }
}

/** The part of the polygon that is shown: all of it, or a close-up that keeps up with the players. */
class Camera {
  constructor(game, closeUp) {
    Object.assign(this, { game, closeUp, zoom: 1, shift: [0, 0] });
    [this.middle, this.span] = bounds(game.walls);
  }

  aim(row, { width, height }) {
    const margin = Math.min(56, width / 10);
    const fit = (span) => Math.min((width - margin) / span[0], (height - margin) / span[1]);
    let middle = this.middle;
    this.scale = fit(this.span);
    if (this.closeUp) {
      const paths = [this.game.team[leadingRobot(this.game, row)], this.game.his ?? []];
      const recent = paths.flatMap((path) => path.slice(Math.max(0, row - 2), row + 1));
      const [centre, span] = bounds(recent);
      middle = centre;
      this.scale = fit(span.map((size) => Math.max(size + 1, 4)));
    }
    this.scale *= this.zoom;
    const [x, y] = along(middle, this.shift, 1);
    return (point) => [width / 2 + (point[0] - x) * this.scale, height / 2 - (point[1] - y) * this.scale];
  }
}

/** Draws one round. `hidden` holds the names of the layers that are switched off. */
function drawRound(canvas, camera, row, hidden) {
  const { game } = camera;
  const pen = new Pen(canvas);
  const spot = camera.aim(row, pen);
  const layer = (name, points, closed) => hidden.has(name) || pen.shape(points.map(spot), STYLES[name], closed);
  const plan = (column) => game.plan && valueAt(game.plan[column], row);
  const [robots, him, gate] = [robotPlaces(game, row), game.his?.[row], plan("gate")];
  const eyes = game.stands.map((path, robot) => [path[row], game.headings?.[robot][row] ?? 0]);

  pen.box(0, 0, pen.width, pen.height, STYLES.outside);
  const placed = (rings) => rings.map((ring) => ring.map(spot));
  const walls = placed(game.rings);
  pen.pieces(walls, STYLES.floor);
  if (!hidden.has("shade")) pen.within(walls, () => pen.pieces(placed(shadeRings(game.shade, row)), STYLES.shade));
  for (const [eye, heading] of eyes) {
    const view = visibility(game, eye);
    const limit = sector(eye, heading, game.fieldOfView, game.sightRange ?? 2 * norm(camera.span));
    pen.within(placed([limit]), () => ["floor", "visible"].forEach((name) => layer(name, view)));
  }
  if (!hidden.has("left-out")) pen.pieces(placed(game.leftOut), STYLES["left-out"]);
  if (gate) layer("territory", territory(game.walls, gate));
  pen.pieces(walls, STYLES.wall, true);
  for (const [name, path] of [...game.stands.map((stands) => ["her-trail", stands]), ["his-trail", game.his]]) {
    if (!path || hidden.has(name)) continue;
    const fresh = Math.max(0, row - FRESH_TRAIL);
    const faint = { ...STYLES[name], width: 1 / devicePixelRatio, dash: [], opacity: name === "her-trail" && game.team.length > 4 ? 0.15 : 0.3 };
    pen.shape(path.slice(0, fresh + 1).map(spot), faint);
    layer(name, path.slice(fresh, row + 1));
  }
  if (game.plan) {
    layer("path", pairs(game.plan.paths[plan("pathIndex")] ?? []));
    layer("frontier", pairs(plan("frontier") ?? []));
    if (gate) layer("gate", pairs(gate).slice(0, 2));
    for (const name of ["checkpoint", "corner"]) {
      if (plan(name) && !hidden.has(name)) pen.marker(spot(plan(name)), name);
    }
    if (!hidden.has("frame")) drawFrame(pen, spot(game.stands[0][row]), plan("frame"));
  }
  if (hasSightLine(game)) layer(valueAt(game.seen, row) ? "sight" : "no-sight", [robots[0], him]);
  eyes.forEach(([eye, heading], robot) => {
    if (hasLimits(game)) layer("cone", sector(eye, heading, game.fieldOfView, game.sightRange ?? CONE / camera.scale), true);
    const nose = along(eye, [Math.cos(heading), Math.sin(heading)], game.bodies.her + NOSE / camera.scale);
    if (game.headings) layer("heading", [eye, nose]);
    if (game.radius !== null) layer("reach", circle(robots[robot], game.radius), true);
  });
  drawMoves(pen, spot, game, row, camera.scale > 30);
  const size = game.bodies.her * camera.scale;
  robots.forEach((robot, index) => {
    pen.body(spot(robot), size, "her");
    if (robots.length > 1) pen.text(along(spot(robot), [0, -1], Math.max(size, 8) + 9), index + 1, STYLES.her.fill);
  });
  if (him) pen.body(spot(him), game.bodies.him * camera.scale, "him");
  drawRuler(pen, camera.scale, game.units.step);
}

const hasSightLine = (game) => Boolean(game.his) && game.team.length === 1 && game.radius !== null;
const hasLimits = (game) => game.fieldOfView !== null || game.sightRange !== null;

function drawFrame(pen, origin, frame) {
  pairs(frame).forEach(([x, y], axis) => {
    pen.arrow(origin, along(origin, [x, -y], 32), STYLES.frame);
    pen.text(along(origin, [x, -y], 39), "xy"[axis], STYLES.frame.stroke);
  });
}

function drawMoves(pen, spot, game, row, roomy) {
  if (row === 0) return;
  const illegal = game.claim === "legal-move" && row === game.last;
  const hers = game.team.map((path, robot) => [path, illegal && robot === game.faulty ? "illegal" : "her-move", "her-before"]);
  for (const [path, move, before] of [[game.his, "his-move", "him-before"], ...hers]) {
    if (!path) continue;
    pen.arrow(spot(path[row - 1]), spot(path[row]), STYLES[move], move === "illegal" ? 0 : 6);
    if (roomy) pen.marker(spot(path[row - 1]), before);
  }
}

function drawRuler(pen, pixels, metres) {
  const scale = pixels / (metres ?? 1);
  const power = 10 ** Math.floor(Math.log10(120 / scale));
  const steps = Number((power * ([5, 2].find((times) => times * power * scale <= 120) ?? 1)).toPrecision(1));
  const [x, y] = [10 + steps * scale, pen.height - 10];
  pen.shape([[10, y - 4], [10, y], [x, y], [x, y - 4]], STYLES.frame);
  pen.text([x + 6, y - 3], `${steps} ${metres ? "m" : steps === 1 ? "step" : "steps"}`, STYLES.frame.stroke, "left");
}
