"use strict";
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const unpack = (text, Type) => {
  const raw = atob(text), bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return new Type(bytes.buffer);
};
const { names, route } = data;
const points = unpack(data.points, Float32Array);
const [tail, head] = [data.tail, data.head].map((text) => unpack(text, Uint32Array));
const [lost, extra, delayed] = [data.lost, data.extra, data.delayed].map((text) => unpack(text, Float32Array));
const placeOnRoute = new Map(route?.edges.map((edge, place) => [edge, place]));
const number = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 }).format;
const MOST_ROWS = 300;
let chosen = -1;

// The map. While it moves, the last picture is only shifted; it is drawn again once it rests.

const map = byId("map"), network = byId("network"), marks = byId("marks");
const COLOURS = ["#c9d1d9", "#dfd2a8", "#f6c560", "#f19b3e", "#e8702a", "#b3161c", "#5b2a86"];
const layers = COLOURS.map(() => []);
const dearest = extra.reduce((a, b) => Math.max(a, b), 0) || 1, mostLost = lost.reduce((a, b) => Math.max(a, b), 0);
tail.forEach((_, e) => {
  // A dead end that loses next to nothing would hide the links that matter.
  layers[lost[e] > mostLost / 50 ? 6 : Math.min(5, Math.floor(6 * Math.cbrt(extra[e] / dearest)))].push(e);
});
let view, drawn, timer;
const x = (node) => view.x + view.scale * points[2 * node];
const y = (node) => view.y - view.scale * points[2 * node + 1];

function pen(canvas) {
  [canvas.width, canvas.height] = [map.clientWidth * devicePixelRatio, map.clientHeight * devicePixelRatio];
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = "11px system-ui, sans-serif";
  return context;
}

function stroke(context, edges, colour, width) {
  const right = map.clientWidth, bottom = map.clientHeight, inked = new Uint8Array(right * bottom);
  Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: width, lineCap: "round" });
  for (const e of edges) {
    const x0 = x(tail[e]), y0 = y(tail[e]), x1 = x(head[e]), y1 = y(head[e]);
    if (Math.max(x0, x1) < 0 || Math.min(x0, x1) > right || Math.max(y0, y1) < 0 || Math.min(y0, y1) > bottom) continue;
    if (Math.abs(x1 - x0) + Math.abs(y1 - y0) > 2) {
      context.beginPath();
      context.moveTo(x0, y0);
      context.lineTo(x1, y1);
      context.stroke();
    } else if (!inked[(y0 | 0) * right + (x0 | 0)]) { // one dot stands for all links within a pixel
      inked[(y0 | 0) * right + (x0 | 0)] = 1;
      context.fillRect(x0 - width / 2, y0 - width / 2, width, width);
    }
  }
}

function drawNetwork() {
  const context = pen(network), heft = tail.length < 3000 ? 1.6 : 1;
  layers.forEach((edges, i) => {
    stroke(context, edges, COLOURS[i], heft * (0.7 + 0.35 * Math.min(i, 5)));
    if (route && i === 0) stroke(context, route.edges, "#1667c9", 6 * heft);
  });
  const seen = [];
  for (let n = 0; n < names.length && seen.length <= 150; n++) {
    if (x(n) >= 0 && x(n) <= map.clientWidth && y(n) >= 0 && y(n) <= map.clientHeight) seen.push(n);
  }
  for (const node of seen.length <= 150 ? seen : route?.ends ?? []) {
    Object.assign(context, { fillStyle: "#1c2733", strokeStyle: "#fff", lineWidth: 3 });
    context.fillRect(x(node) - 2, y(node) - 2, 4, 4);
    context.strokeText(names[node], x(node) + 5, y(node) - 4, 160);
    context.fillText(names[node], x(node) + 5, y(node) - 4, 160);
  }
  [drawn, network.style.transform] = [view, ""];
}

function drawMarks() {
  const context = pen(marks);
  stroke(context, route?.detours[placeOnRoute.get(chosen)]?.edges ?? [], "#0a9a63", 5);
  stroke(context, chosen < 0 ? [] : [chosen], "#111", 8);
}

function moveTo(next) {
  view = next;
  const zoom = drawn && view.scale / drawn.scale;
  if (zoom) network.style.transform = `translate(${view.x - zoom * drawn.x}px, ${view.y - zoom * drawn.y}px) scale(${zoom})`;
  drawMarks();
  clearTimeout(timer);
  timer = setTimeout(drawNetwork, drawn ? 150 : 0);
}

function fit(nodes, margin, least) {
  const span = (axis) => nodes.reduce(
    ([low, high], n) => [Math.min(low, points[2 * n + axis]), Math.max(high, points[2 * n + axis])], [1, 0]);
  const [[left, right], [low, high]] = [span(0), span(1)];
  const scale = margin * Math.min(map.clientWidth / Math.max(right - left, least), map.clientHeight / Math.max(high - low, least));
  moveTo({ scale, x: (map.clientWidth - scale * (left + right)) / 2, y: (map.clientHeight + scale * (low + high)) / 2 });
}
const fitAll = () => fit([...names.keys()], 0.86, 1e-6);

function nearest(edges, px, py) {
  let best = -1, least = 9;
  for (const e of edges) {
    const x0 = x(tail[e]) - px, y0 = y(tail[e]) - py, dx = x(head[e]) - px - x0, dy = y(head[e]) - py - y0;
    const along = Math.max(0, Math.min(1, -(x0 * dx + y0 * dy) / (dx * dx + dy * dy || 1)));
    const away = Math.hypot(x0 + along * dx, y0 + along * dy);
    if (away < least) [best, least] = [e, away];
  }
  return best;
}

let grab;
marks.onpointerdown = (event) => {
  grab = { view, x: event.offsetX, y: event.offsetY };
  marks.setPointerCapture(event.pointerId);
};
marks.onpointermove = (event) => {
  const dx = event.offsetX - grab?.x, dy = event.offsetY - grab?.y;
  if (grab && (grab.moved ||= Math.hypot(dx, dy) > 3)) moveTo({ ...view, x: grab.view.x + dx, y: grab.view.y + dy });
};
marks.onpointerup = ({ offsetX, offsetY }) => {
  if (grab && !grab.moved) {
    const onRoute = nearest(route?.edges ?? [], offsetX, offsetY);
    choose(onRoute < 0 ? nearest(tail.keys(), offsetX, offsetY) : onRoute);
  }
  grab = null;
};
marks.addEventListener("wheel", (event) => {
  event.preventDefault();
  const zoom = Math.exp(-event.deltaY / 400), { offsetX, offsetY } = event;
  moveTo({ scale: view.scale * zoom, x: offsetX + zoom * (view.x - offsetX), y: offsetY + zoom * (view.y - offsetY) });
}, { passive: false });
byId("fit").onclick = onresize = fitAll;

// The chosen link, and the table.

function choose(edge) {
  chosen = edge;
  const lines = [], ends = route?.ends.map((node) => names[node]).join(" to ");
  if (edge < 0) {
    if (route) lines.push(route.distance === null ? `No route leads from ${ends}.` : `From ${ends}: ${number(route.distance)}.`);
    lines.push(`Click a link${route ? " on the route to see its detour" : ""}. Drag to move, scroll to zoom.`);
  } else {
    lines.push(`If ${names[tail[edge]]} ${data.directed ? "→" : "–"} ${names[head[edge]]} fails:`);
    const detour = route?.detours[placeOnRoute.get(edge)];
    if (detour) lines.push(`The detour from ${ends} costs ${number(route.distance + detour.delta)} (+${number(detour.delta)}).`);
    if (detour === null) lines.push(`No route is left from ${ends}.`);
    lines.push(`Demand cut off: ${number(lost[edge])}. Delayed: ${number(delayed[edge])}. Extra cost: ${number(extra[edge])}.`);
  }
  byId("detail").textContent = lines.join("\n");
  for (const row of body.rows) row.classList.toggle("chosen", row.edge === edge);
  drawMarks();
}

const body = document.querySelector("tbody"), columns = { tail, head, lost, delayed, extra };
let order = { by: "lost", sign: -1 };

function fillTable() {
  const text = byId("filter").value.toLowerCase(), onRoute = byId("on-route").checked, values = columns[order.by];
  const named = text && names.map((name) => name.toLowerCase().includes(text));
  const compare = (a, b) => order.sign * (values[a] - values[b]) || extra[b] - extra[a] || a - b;
  let rows = [], count = 0, last = -1; // only the first few are ever sorted
  const trim = () => (rows = rows.sort(compare).slice(0, MOST_ROWS));
  for (const e of onRoute ? route.edges : tail.keys()) {
    if (named && !named[tail[e]] && !named[head[e]]) continue;
    count++;
    if ((last < 0 || compare(e, last) < 0) && rows.push(e) >= 2 * MOST_ROWS) last = trim().at(-1);
  }
  body.replaceChildren();
  for (const e of trim()) {
    const row = Object.assign(body.insertRow(), { edge: e, tabIndex: 0, className: e === chosen ? "chosen" : "" });
    const cells = [names[tail[e]], names[head[e]], ...[lost, delayed, extra].map((each) => number(each[e]))];
    for (const cell of cells) Object.assign(row.insertCell(), { textContent: cell, title: cell });
    row.onclick = () => {
      choose(e);
      const shown = [e, ...(route?.detours[placeOnRoute.get(e)]?.edges ?? [])];
      if (tail.length > 3000) fit(shown.flatMap((each) => [tail[each], head[each]]), 0.6, 0.02);
    };
    row.onkeydown = (event) => event.key === "Enter" && row.onclick();
  }
  byId("count").textContent = `${number(rows.length)} of ${count.toLocaleString("en")} links`;
}

for (const cell of document.querySelectorAll("th")) {
  cell.onclick = () => {
    const by = cell.dataset.by;
    order = { by, sign: order.by === by ? -order.sign : by === "tail" || by === "head" ? 1 : -1 };
    for (const other of document.querySelectorAll("th")) other.removeAttribute("aria-sort");
    cell.setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    fillTable();
  };
}
byId("filter").oninput = byId("on-route").onchange = fillTable;
for (const part of document.querySelectorAll(".for-route")) part.hidden = !route;
fitAll();
fillTable();
choose(-1);
