// Text on the map. The most important labels are placed first, and one that finds no room is left out.

const FONT = getComputedStyle(document.body).fontFamily;
const STYLES = {
  node: { font: `11px ${FONT}`, colour: INK },
  street: { font: `11px ${FONT}`, colour: "#3b4754" },
  place: { font: `italic 600 12px ${FONT}`, colour: "#5d7286" },
  badge: { font: `bold 11px ${FONT}`, colour: PAPER, isBare: true },
};

// In pixels.
const LABEL_HEIGHT = 14;
const CELL = 3;
const BADGE_RADIUS = 9;
const BETWEEN_REPEATS = 260; // of one street's name
const BETWEEN_PLACES = 45;
const STEP_ALONG_A_STREET = 12;
const ROOM_A_LABEL = 6000; // square pixels: more labels would hide the network

const LONGEST_LABEL = 36; // characters
const STRAIGHT_ENOUGH = 0.93; // the line under a street's name, as a share of the way along the street
const MOST_TRIES = 3000; // nodes or streets
const MOST_NODES_WITH_NUMBERS = 150; // in view; keys that are only numbers help nobody in a crowd

// From a link to where its badge may be, nearest first.
const STALKS = [17, 30, 44].flatMap((reach) =>
  [5, 7, 3, 1, 6, 2, 0, 4].map((eighth) =>
    [Math.cos, Math.sin].map((part) => reach * part((eighth * Math.PI) / 4)),
  ),
);

// What a cell of the grid may hold. A node's dot counts as a line.
const A_LINE = 1;
const A_LABEL = 2;

let placedLabels = []; // { text, x, y, width, angle } in the view that was last drawn; a badge has a link too

/** Which parts of the map are taken, on a grid. A label is a strip round its centre, which may be turned. */
class Room {
  constructor() {
    this.columns = Math.ceil(view.width / CELL) + 1;
    this.holds = new Uint8Array(this.columns * (Math.ceil(view.height / CELL) + 1));
  }

  *pointsIn({ x, y, width, height = LABEL_HEIGHT, angle = 0 }) {
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    for (let along = -width / 2 - 2; along <= width / 2 + 2; along += 2) {
      for (let across = -height / 2; across <= height / 2; across += 2) {
        yield [x + along * cos - across * sin, y + along * sin + across * cos];
      }
    }
  }

  cell(x, y) {
    return Math.trunc(y / CELL) * this.columns + Math.trunc(x / CELL);
  }

  takePoint(x, y, what = A_LINE) {
    if (isInView(x, y)) this.holds[this.cell(x, y)] |= what;
  }

  take(strip) {
    for (const [x, y] of this.pointsIn(strip)) this.takePoint(x, y, A_LABEL);
  }

  /** Keep labels off these links. */
  takeLinks(links) {
    for (const link of links) {
      const line = shapeOf(link).map(onScreen);
      for (let i = 1; i < line.length; i++) {
        const steps = Math.min(Math.ceil(gap(line[i - 1], line[i]) / CELL), MOST_TRIES);
        for (let step = 0; step < steps; step++) {
          this.takePoint(...line[i].map((end, axis) => end + ((line[i - 1][axis] - end) * step) / steps));
        }
      }
    }
  }

  /** Take the strip if all of it is free and in view. */
  claim(strip, { avoid = A_LINE | A_LABEL } = {}) {
    for (const [x, y] of this.pointsIn(strip)) {
      if (!isInView(x, y) || this.holds[this.cell(x, y)] & avoid) return false;
    }
    this.take(strip);
    placedLabels.push(strip);
    return true;
  }

  /** For a label that must be shown: the first free strip, or else the first that hides only lines. */
  claimFirst(strips) {
    return (
      strips.find((strip) => this.claim(strip)) ??
      strips.find((strip) => this.claim(strip, { avoid: A_LABEL }))
    );
  }

  hasLabelAt(x, y) {
    return isInView(x, y) && (this.holds[this.cell(x, y)] & A_LABEL) !== 0;
  }

  get isFull() {
    return placedLabels.length * ROOM_A_LABEL > view.width * view.height;
  }
}

function drawText(context, text, [x, y], style, angle = 0) {
  context.save();
  context.translate(x, y);
  context.rotate(angle);
  context.font = style.font;
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.strokeStyle = "#fffe";
  context.lineWidth = 3;
  if (!style.isBare) context.strokeText(text, 0, 0.5);
  context.fillStyle = style.colour;
  context.fillText(text, 0, 0.5);
  context.restore();
}

/** A label of this name, which has no place yet. */
function measured(context, name, style) {
  const text = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
  context.font = style.font;
  return { text, width: context.measureText(text).width };
}

/** Beside a point, on the first side that has room. */
function labelPoint(context, room, name, [x, y], style) {
  const label = measured(context, name, style);
  const aside = label.width / 2 + 9;
  const sides = [
    [aside, 0],
    [-aside, 0],
    [0, -13],
    [0, 13],
    ...[-13, 13].flatMap((dy) => [
      [aside - 6, dy],
      [6 - aside, dy],
    ]),
  ];
  const side = sides.find(([dx, dy]) => room.claim({ ...label, x: x + dx, y: y + dy }));
  if (side) drawText(context, label.text, [x + side[0], y + side[1]], style);
}

/** The number or letter of a row, on a short stalk so that it does not hide its link. */
function drawBadge(context, room, { link, text, colour }) {
  const [x, y] = middleOf(link);
  if (!isInView(x, y)) return;
  const size = { width: 2 * BADGE_RADIUS - 2, height: 2 * BADGE_RADIUS };
  const spots = STALKS.map(([dx, dy]) => ({ text, link, ...size, x: x + dx, y: y + dy }));
  const spot = room.claimFirst(spots);
  if (!spot) return;
  const centre = [spot.x, spot.y];
  context.strokeStyle = INK;
  context.lineWidth = 1;
  strokeInView(context, [[x, y], centre]);
  context.fillStyle = colour;
  context.beginPath();
  context.arc(...centre, BADGE_RADIUS, 0, 2 * Math.PI);
  context.fill();
  drawText(context, text, centre, STYLES.badge);
}

/** Those in view that have something to say. */
function nodesToLabel() {
  const isJustANumber = (node) =>
    names[node] === keys[node] && (data.hasStreets || /^-?\d+$/.test(names[node]));
  const inView = [];
  for (let node = 0; node < names.length; node++) {
    if (isInView(nodeX(node), nodeY(node))) inView.push(node);
  }
  const showsNumbers = !data.hasStreets && inView.length <= MOST_NODES_WITH_NUMBERS;
  return inView.filter((node) => showsNumbers || !isJustANumber(node));
}

/** The nodes of the most important links come first. */
function labelNodes(context, room, nodes) {
  const waiting = new Set(nodes);
  const label = (node) => {
    if (waiting.delete(node)) labelPoint(context, room, names[node], onScreen(pointOf(node)), STYLES.node);
  };

  // The nodes of a choice may hide others. The rest may not.
  for (const node of report.markedNodes()) label(node);
  for (const node of nodes) room.takePoint(nodeX(node), nodeY(node));
  for (const node of nodesByImportance()) {
    if (waiting.size === 0 || room.isFull || nodes.length - waiting.size > MOST_TRIES) return;
    if (room.hasLabelAt(nodeX(node), nodeY(node))) waiting.delete(node); // its name would point at nothing
    label(node);
  }
}

function* nodesByImportance() {
  for (const link of linksByImportance()) yield* [tail[link], head[link]];
  yield* names.keys();
}

function* linksByImportance() {
  yield* report.markedLinks();
  yield* foundLinks;
  yield* report.linksByRank();
}

/** The line on the screen along this link, and those of its name that carry it on within the view. */
function streetThrough(link, isDone) {
  const line = shapeOf(link).map(onScreen);
  isDone.add(link);
  for (let node of [head[link], tail[link]]) {
    while (isInView(nodeX(node), nodeY(node))) {
      const next = linksAt(node).find((other) => !isDone.has(other) && linkName(other) === linkName(link));
      if (next === undefined) break;
      isDone.add(next);
      const shape = shapeOf(next).map(onScreen);
      line.push(...(tail[next] === node ? shape : shape.reverse()).slice(1));
      node = otherEnd(next, node);
    }
    line.reverse();
  }
  return line;
}

/** Beside a straight piece of the street, as near to `wish` as there is room. Return the place, or null. */
function labelStreet(context, room, name, line, { wish, repeats }) {
  const label = measured(context, name, STYLES.street);
  const span = 0.7 * label.width; // a name may stick out at both ends
  const length = Math.min(lengthOf(line), 2 * (view.width + view.height));
  const spots = [];
  for (let start = 0; start + span <= length; start += STEP_ALONG_A_STREET) {
    const from = pointAlong(line, start);
    const to = pointAlong(line, start + span);
    const centre = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
    if (
      gap(from, to) < STRAIGHT_ENOUGH * span ||
      repeats.some((other) => gap(other, centre) < BETWEEN_REPEATS)
    )
      continue;
    spots.push({ centre, angle: Math.atan((to[1] - from[1]) / (to[0] - from[0])) });
  }
  spots.sort((a, b) => gap(a.centre, wish) - gap(b.centre, wish));
  for (const { centre, angle } of spots) {
    for (const side of [9, -9, 12, -12]) {
      const x = centre[0] + side * Math.sin(angle);
      const y = centre[1] - side * Math.cos(angle);
      if (!room.claim({ ...label, x, y, angle })) continue;
      drawText(context, label.text, [x, y], STYLES.street, angle);
      return centre;
    }
  }
  return null;
}

function labelStreets(context, room) {
  const isDone = new Set();
  const repeatsOf = new Map();
  let tries = 0;
  for (const link of linksByImportance()) {
    const name = linkName(link);
    if (!name || isDone.has(link)) continue;
    if (![tail[link], head[link]].some((node) => isInView(nodeX(node), nodeY(node)))) continue;
    if (room.isFull || tries++ > MOST_TRIES) return;
    const repeats = repeatsOf.get(name) ?? [];
    const centre = labelStreet(context, room, name, streetThrough(link, isDone), {
      wish: middleOf(link),
      repeats,
    });
    if (centre) repeatsOf.set(name, [...repeats, centre]);
  }
}

function labelPlaces(context, room) {
  const others = [];
  for (const [name, ...point] of data.places) {
    const [x, y] = onScreen(point);
    if (room.isFull || !isInView(x, y) || others.some((other) => gap(other, [x, y]) < BETWEEN_PLACES))
      continue;
    others.push([x, y]);
    const label = measured(context, name, STYLES.place);
    const spots = [0, 12, -12, 24, -24].flatMap((dy) =>
      [0, 0.5, -0.5].map((share) => ({ ...label, x: x + share * label.width, y: y + dy })),
    );
    // A place may hide a link, but not the way round.
    const spot = report.hasMarks() ? spots.find((each) => room.claim(each)) : room.claimFirst(spots);
    if (spot) drawText(context, label.text, [spot.x, spot.y], STYLES.place);
  }
}

function drawLabels(context) {
  placedLabels = [];
  const room = new Room();
  const bar = scaleBar();
  if (bar)
    room.take({
      x: SCALE_BAR.left + bar.pixels / 2,
      y: view.height - 20,
      width: bar.pixels + 12,
      height: 30,
    });
  room.take({ x: view.width - 60, y: 24, width: 120, height: 44 }); // the buttons
  if (byId("credit").textContent)
    room.take({ x: view.width - 95, y: view.height - 10, width: 190, height: 20 });
  for (const [x, y] of report.signs()) room.take({ x, y, width: 14, height: 18 });

  const nodes = nodesToLabel();
  if (nodes.length <= MOST_TRIES) drawNodes(context, nodes, { colour: INK, radius: 1.2 * widthFactor() });
  room.takeLinks(markedRoute?.links ?? report.linksKeptClear());
  for (const badge of markedRoute ? [] : report.badges()) drawBadge(context, room, badge);
  for (const [place, node] of (route?.ends ?? []).entries()) {
    drawNodes(context, [node], { colour: ROUTE_COLOUR, radius: 5, isRing: true });
    if (data.hasStreets)
      labelPoint(context, room, place === 0 ? "Start" : "End", onScreen(pointOf(node)), STYLES.node);
  }
  labelPlaces(context, room);
  labelNodes(context, room, nodes);
  if (data.hasStreets) labelStreets(context, room);
}
