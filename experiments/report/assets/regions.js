"use strict";
// The regions that the player shades. A point is [x, y].

const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
const along = (a, b, times) => [a[0] + b[0] * times, a[1] + b[1] * times];
const cross = (a, b) => a[0] * b[1] - a[1] * b[0];
const norm = (a) => Math.hypot(a[0], a[1]);
const pairs = (flat) => Array.from({ length: flat.length / 2 }, (_, i) => [flat[2 * i], flat[2 * i + 1]]);

// Coordinates come rounded, so a point this near a side is on it.
const ON_SIDE = 3e-4;

/** The outline of what `eye` sees. Side s of the triangulation starts at vertex sides[s]. */
function visibility({ walls, sides, twins }, eye) {
  const following = (side) => (side % 3 === 2 ? side - 2 : side + 1);
  const ends = (side) => [minus(walls[sides[side]], eye), minus(walls[sides[following(side)]], eye)];
  const depth = (side) => {
    const [a, b] = ends(side);
    return cross(a, b) / norm(minus(b, a));
  };
  const pieces = [];
  const cones = [];
  for (let first = 0; first < sides.length; first += 3) {
    const triangle = [first, first + 1, first + 2];
    if (triangle.some((side) => depth(side) < -ON_SIDE)) continue;
    for (const side of triangle) {
      if (depth(side) > ON_SIDE) cones.push([side, ...ends(side)]);
    }
  }
  while (cones.length) {
    const [side, from, to] = cones.pop();
    const [a, b] = ends(side);
    const first = cross(from, a) > 0 ? a : from;
    const last = cross(b, to) > 0 ? b : to;
    if (cross(first, last) <= 1e-12 * norm(first) * norm(last)) continue;
    if (twins[side] < 0) {
      const hit = (ray) => along([0, 0], ray, cross(a, b) / cross(ray, minus(b, a)));
      pieces.push([hit(first), hit(last)]);
    } else {
      const beyond = following(twins[side]);
      cones.push([beyond, first, last], [following(beyond), first, last]);
    }
  }
  // The lit pieces of wall go in order of direction. Where she stands on a wall, the eye fills the gap.
  const lit = pieces.map(([a, b]) => ({ a, b, angle: Math.atan2(a[1] + b[1], a[0] + b[0]) }));
  lit.sort((one, other) => one.angle - other.angle);
  return lit.flatMap(({ a, b }, index) => {
    const next = lit[(index + 1) % lit.length].a;
    const joined = Math.abs(cross(b, next)) <= 1e-6 * norm(b) * norm(next) && b[0] * next[0] + b[1] * next[1] > 0;
    return [along(eye, a, 1), along(eye, b, 1), ...(joined ? [] : [eye])];
  });
}

/** The rings round the places where he could be in a row, which overshoot the walls and her view. */
function shadeRings({ unit, pieces, rows }, row) {
  const unpacked = (number) => {
    let point = [0, 0];
    return pairs(pieces[number]).map((step) => (point = along(point, step, unit)));
  };
  return (rows[row] ?? []).map((ring) => ring.flatMap(unpacked));
}

function circle(middle, radius) {
  const turns = Array.from({ length: 96 }, (_, step) => (step * Math.PI) / 48);
  return turns.map((turn) => along(middle, [Math.cos(turn), Math.sin(turn)], radius));
}

/** A cone out to some radius, or a disc if `angle` is null. */
function sector(eye, heading, angle, radius) {
  if (angle === null) return circle(eye, radius);
  const turns = Array.from({ length: 65 }, (_, step) => heading + angle * (step / 64 - 0.5));
  return [eye, ...turns.map((turn) => along(eye, [Math.cos(turn), Math.sin(turn)], radius))];
}

/** Her territory, from the guarded frontier's two ends and how far round the boundary each is. */
function territory(walls, gate) {
  const [start, end, [first, last]] = pairs(gate);
  const outline = [start];
  const stop = last < first ? last + walls.length : last;
  for (let index = Math.floor(first) + 1; index <= stop; index++) outline.push(walls[index % walls.length]);
  return [...outline, end];
}

/** The middle of some points, and their width and height. */
function bounds(points) {
  const extreme = (pick) => [0, 1].map((axis) => points.reduce((best, p) => pick(best, p[axis]), points[0][axis]));
  const low = extreme(Math.min);
  const span = minus(extreme(Math.max), low);
  return [along(low, span, 0.5), span];
}
