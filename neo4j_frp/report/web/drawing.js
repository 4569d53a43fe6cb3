// Lines and dots on the map, its scale bar and its legend.

const INK = "#1c2733";
const PAPER = "#fff";
const CHOSEN_COLOUR = "#111";
const CLOSED_COLOUR = "#00a3b4";
const FOUND_COLOUR = "#c4f0c2";

// From harmless to worst. Each is darker and wider than the last, so no two differ by hue alone.
const RAMP = [
  { colour: "#aeb8c2", width: 0.8 },
  { colour: "#eebb4d", width: 1.4 },
  { colour: "#e8802b", width: 2 },
  { colour: "#c62f3e", width: 2.7 },
  { colour: "#5c0a2e", width: 3.5 },
];

const LONGEST_DOT = 2; // pixels: a link that is no longer is drawn as a dot
const FADED = 0.5; // the network's opacity behind marks
const EARTH_RADIUS = 6371000; // metres
const MOST_SCALE_ERROR = 1.3; // between the top and the bottom of the map; beyond it there is no scale bar
const SCALE_BAR = { left: 14, bottom: 14, longest: 130 }; // pixels

let foundLinks = []; // by the search

/** A layer is some links of one colour, with the words of the legend if it has any. */
function rampLayers(labels) {
  return RAMP.map((step, rank) => ({ ...step, label: labels[rank], links: [] }));
}

function closedLayers() {
  return [
    {
      colour: CLOSED_COLOUR,
      width: 1.2,
      dash: [2, 4],
      links: [...partlyClosedLinks],
      label: "closed one way",
    },
    { colour: CLOSED_COLOUR, width: 2.4, dash: [2, 5], links: [...closedLinks], label: "closed already" },
  ].filter((layer) => layer.links.length > 0);
}

function drawLinks(context, links, { colour, width, dash = [] }) {
  const columns = Math.ceil(view.width);
  const hasDot = new Uint8Array(columns * Math.ceil(view.height)); // one dot for all short links in a pixel
  context.strokeStyle = colour;
  context.fillStyle = colour;
  context.lineWidth = width;
  context.setLineDash(dash);
  for (const link of links) {
    if (bends && firstBend[link] < firstBend[link + 1]) {
      strokeInView(context, shapeOf(link).map(onScreen));
      continue;
    }
    const x0 = nodeX(tail[link]);
    const y0 = nodeY(tail[link]);
    const x1 = nodeX(head[link]);
    const y1 = nodeY(head[link]);
    const isBeside = Math.max(x0, x1) < 0 || Math.min(x0, x1) > view.width;
    const isAboveOrBelow = Math.max(y0, y1) < 0 || Math.min(y0, y1) > view.height;
    if (isBeside || isAboveOrBelow) continue;

    if (Math.abs(x1 - x0) + Math.abs(y1 - y0) > LONGEST_DOT) {
      context.beginPath();
      context.moveTo(x0, y0);
      context.lineTo(x1, y1);
      context.stroke();
    } else {
      const pixel = Math.trunc(y0) * columns + Math.trunc(x0);
      if (!hasDot[pixel]) {
        hasDot[pixel] = 1;
        context.fillRect(x0 - width / 2, y0 - width / 2, width, width);
      }
    }
  }
  context.setLineDash([]);
}

function strokeInView(context, line) {
  const box = boxAround(line);
  if (box.right < 0 || box.left > view.width || box.top < 0 || box.bottom > view.height) return;
  context.beginPath();
  for (const [x, y] of line) context.lineTo(x, y);
  context.stroke();
}

/** With a white edge, which lifts them off the network. */
function drawRaised(context, links, style) {
  drawLinks(context, links, { colour: PAPER, width: style.width + 3 });
  drawLinks(context, links, style);
}

function drawNodes(context, nodes, { colour, radius, isRing = false }) {
  context.fillStyle = isRing ? PAPER : colour;
  context.strokeStyle = colour;
  context.lineWidth = radius / 2;
  for (const node of nodes) {
    if (!isInView(nodeX(node), nodeY(node))) continue;
    context.beginPath();
    context.arc(nodeX(node), nodeY(node), radius, 0, 2 * Math.PI);
    context.fill();
    if (isRing) context.stroke();
  }
}

/** The sign for what is closed or has failed. */
function drawCross(context, [x, y]) {
  context.fillStyle = CHOSEN_COLOUR;
  context.strokeStyle = PAPER;
  context.lineWidth = 1.8;
  context.beginPath();
  context.arc(x, y, 8, 0, 2 * Math.PI);
  context.fill();
  context.stroke();
  context.beginPath();
  for (const side of [-3, 3]) {
    context.moveTo(x - 3, y - side);
    context.lineTo(x + 3, y + side);
  }
  context.stroke();
}

function gap([x0, y0], [x1, y1]) {
  return Math.hypot(x1 - x0, y1 - y0);
}

function lengthOf(line) {
  return line.reduce((sum, point, i) => sum + (i > 0 ? gap(line[i - 1], point) : 0), 0);
}

/** The point that lies so far along a line. */
function pointAlong(line, distance) {
  for (let i = 1; i < line.length; i++) {
    const step = gap(line[i - 1], line[i]);
    if (distance < step)
      return line[i].map((end, axis) => end + (line[i - 1][axis] - end) * (1 - distance / step));
    distance -= step;
  }
  return line.at(-1);
}

/** On the screen. */
function middleOf(link) {
  const line = shapeOf(link).map(onScreen);
  return pointAlong(line, lengthOf(line) / 2);
}

/** Lines are wider where they lie farther apart. */
function widthFactor() {
  return Math.max(0.8, Math.min(1.6, view.scale / Math.sqrt(linkCount) / 18));
}

function drawNetwork(context) {
  const factor = widthFactor();
  drawLinks(context, foundLinks, { colour: FOUND_COLOUR, width: 12 });
  if (route) drawLinks(context, route.links, { colour: ROUTE_COLOUR, width: 6 + 2 * factor });
  context.globalAlpha = report.hasMarks() || markedRoute ? FADED : 1;
  for (const layer of report.layers())
    drawLinks(context, layer.links, { ...layer, width: factor * layer.width });
  context.globalAlpha = 1;
  report.drawUnderMarks?.(context);
}

function drawMarks(context) {
  report.drawMarks(context);
  drawStoredRoute(context);
  drawScaleBar(context);
}

/** Its length in pixels and in words, or null if the map has no one scale. */
function scaleBar() {
  if (!data.mercator) return null;
  const [bottom, side] = data.mercator;
  const metresAPixel = (y) =>
    (EARTH_RADIUS * side) / view.scale / Math.cosh(bottom + (side * (view.y - y)) / view.scale);
  const scales = [0, view.height / 2, view.height].map(metresAPixel);
  if (Math.max(...scales) > MOST_SCALE_ERROR * Math.min(...scales)) return null;
  const metres = roundNumberBelow(SCALE_BAR.longest * scales[1]);
  return { pixels: metres / scales[1], text: amount(metres, "m") };
}

function drawScaleBar(context) {
  const bar = scaleBar();
  if (!bar) return;
  const left = SCALE_BAR.left;
  const y = view.height - SCALE_BAR.bottom;
  context.fillStyle = "#fffd";
  context.fillRect(left - 6, y - 20, bar.pixels + 12, 26);
  context.strokeStyle = INK;
  context.lineWidth = 1.5;
  strokeInView(context, [
    [left, y - 5],
    [left, y],
    [left + bar.pixels, y],
    [left + bar.pixels, y - 5],
  ]);
  drawText(context, bar.text, [left + bar.pixels / 2, y - 10], STYLES.node);
}

/** An entry is words alone, or has a `label` and the style of a line, or of a dot if it has a `radius`. */
function showLegend(entries) {
  const found = foundLinks.length > 0 ? [{ colour: FOUND_COLOUR, width: 4, label: "found" }] : [];
  const items = [...entries, ...found].map((entry) => {
    const item = document.createElement("span");
    if (typeof entry === "string") {
      item.className = "heading";
      item.textContent = entry;
      return item;
    }
    const sample = document.createElement("i");
    sample.className = entry.radius ? "dot" : "line";
    sample.style.color = entry.colour;
    if (entry.radius) {
      sample.style.background = entry.isRing ? PAPER : entry.colour;
    } else {
      const width = Math.min(6, Math.round(1.6 * entry.width));
      sample.style.borderTop = `${width}px ${entry.dash ? "dashed" : "solid"}`;
    }
    item.classList.toggle("bare", !entry.label);
    item.append(sample, entry.label);
    return item;
  });
  byId("legend").replaceChildren(...items);
}
