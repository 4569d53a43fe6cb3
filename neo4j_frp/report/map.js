// The map: two canvases, one above the other. The network is slow to draw, so while the view moves its
// last picture is only shifted and scaled, and it is drawn again once the view rests. The marks, which are
// the chosen edge, its detour and the nodes that it hurts, are drawn on every move.

const map = byId("map");
const networkCanvas = byId("network");
const marksCanvas = byId("marks");

// The legend in page.css repeats these colours.
const COST_COLOURS = ["#c9d1d9", "#dfd2a8", "#f6c560", "#f19b3e", "#e8702a", "#b3161c"]; // low to high
const CUT_COLOUR = "#5b2a86";
const ROUTE_COLOUR = "#1667c9";
const DETOUR_COLOUR = "#0a9a63";
const CLOSED_COLOUR = "#00a3b4";
const FACILITY_COLOUR = "#0b3d91";
const UNCOVERED_COLOUR = "#6b7785";
const HIT_COLOUR = "#e0218a";
const CHOSEN_COLOUR = "#111";
const LABEL_COLOUR = "#1c2733";
const LABEL_OUTLINE_COLOUR = "#fff";

const MANY_EDGES = 3000; // a larger network gets thinner lines, and zooms to the row that is clicked
const MOST_LABELS = 150;
const REDRAW_DELAY_MS = 150;
const WHEEL_PER_ZOOM = 400; // so much scrolling zooms by a factor of e

// In pixels.
const LABEL_WIDTH = 160;
const LONGEST_DOT = 2; // an edge that is no longer is drawn as a dot
const CLICK_RADIUS = 9;
const LEAST_DRAG = 3; // a pointer that moves no further has clicked

// The view is the pixels in one unit, and the place on the screen of the point (0, 0).
let view = null; // { scale, x, y }
let drawnView = null; // the view in which the network was last drawn
let redrawTimer;
let markedEdge = NO_EDGE;
let markedRoute = null; // of a stored one: { nodes, worstLink }, which are both lists of nodes

function nodeX(node) {
  return view.x + view.scale * pointX(node);
}

function nodeY(node) {
  return view.y - view.scale * pointY(node); // north is up, but a canvas counts downwards
}

// Drawing.

function largest(values) {
  return values.reduce((a, b) => Math.max(a, b), 0);
}

/** Sort the edges by colour, in the order of drawing, so that the worst lie on top. */
function makeLayers() {
  const costLayers = COST_COLOURS.map((colour, rank) => ({ colour, width: 0.7 + 0.35 * rank, edges: [] }));
  const cutLayer = { colour: CUT_COLOUR, width: costLayers.at(-1).width, edges: [] };
  const closedLayer = { colour: CLOSED_COLOUR, width: cutLayer.width, edges: [...closedEdges] };
  const routeLayer = { colour: ROUTE_COLOUR, width: 6, edges: routeEdges };

  const highestCost = largest(extra) || 1;
  // Dead ends that lose next to nothing would hide the links that matter.
  const negligibleLoss = largest(lost) / 50;
  for (let edge = 0; edge < edgeCount; edge++) {
    if (lost[edge] > negligibleLoss) {
      cutLayer.edges.push(edge);
    } else {
      // Most edges cost little. The cube root spreads them over more colours.
      const share = Math.cbrt(extra[edge] / highestCost);
      const rank = Math.min(Math.floor(costLayers.length * share), costLayers.length - 1);
      costLayers[rank].edges.push(edge);
    }
  }
  // The route is wide, so it goes under every edge whose colour says something.
  const [harmlessLayer, ...costlyLayers] = costLayers;
  return [harmlessLayer, routeLayer, ...costlyLayers, cutLayer, closedLayer];
}

const layers = makeLayers();

/** Empty a canvas, size it to the map, and return its context, which then counts in CSS pixels. */
function clearedContext(canvas) {
  canvas.width = map.clientWidth * devicePixelRatio;
  canvas.height = map.clientHeight * devicePixelRatio;
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return context;
}

function drawEdges(context, edges, colour, lineWidth) {
  const width = map.clientWidth;
  const height = map.clientHeight;
  const hasDot = new Uint8Array(width * height); // one dot stands for all short edges in a pixel
  context.strokeStyle = colour;
  context.fillStyle = colour;
  context.lineWidth = lineWidth;
  context.lineCap = "round";
  for (const edge of edges) {
    const x0 = nodeX(tail[edge]);
    const y0 = nodeY(tail[edge]);
    const x1 = nodeX(head[edge]);
    const y1 = nodeY(head[edge]);
    const isBeside = Math.max(x0, x1) < 0 || Math.min(x0, x1) > width;
    const isAboveOrBelow = Math.max(y0, y1) < 0 || Math.min(y0, y1) > height;
    if (isBeside || isAboveOrBelow) continue;

    if (Math.abs(x1 - x0) + Math.abs(y1 - y0) > LONGEST_DOT) {
      context.beginPath();
      context.moveTo(x0, y0);
      context.lineTo(x1, y1);
      context.stroke();
    } else {
      const pixel = Math.trunc(y0) * width + Math.trunc(x0);
      if (!hasDot[pixel]) {
        hasDot[pixel] = 1;
        context.fillRect(x0 - lineWidth / 2, y0 - lineWidth / 2, lineWidth, lineWidth);
      }
    }
  }
}

function drawNodes(context, nodes, colour, radius) {
  context.fillStyle = colour;
  for (const node of nodes) {
    context.beginPath();
    context.arc(nodeX(node), nodeY(node), radius, 0, 2 * Math.PI);
    context.fill();
  }
}

function drawLine(context, nodes, colour, lineWidth) {
  context.strokeStyle = colour;
  context.lineWidth = lineWidth;
  context.lineCap = "round";
  context.lineJoin = "round";
  context.beginPath();
  for (const node of nodes) context.lineTo(nodeX(node), nodeY(node));
  context.stroke();
}

/** The nodes in view; or, if they are too many to read, only the ends of the route and a few facilities. */
function nodesToLabel() {
  const width = map.clientWidth;
  const height = map.clientHeight;
  const fewFacilities = facilities.length <= MOST_LABELS ? facilities : [];
  const inView = [];
  for (let node = 0; node < names.length; node++) {
    const x = nodeX(node);
    const y = nodeY(node);
    if (x >= 0 && x <= width && y >= 0 && y <= height) inView.push(node);
    if (inView.length > MOST_LABELS) return [...(route?.ends ?? []), ...fewFacilities];
  }
  return inView;
}

function drawLabels(context) {
  context.font = "11px system-ui, sans-serif";
  context.fillStyle = LABEL_COLOUR;
  context.strokeStyle = LABEL_OUTLINE_COLOUR;
  context.lineWidth = 3;
  for (const node of nodesToLabel()) {
    const x = nodeX(node);
    const y = nodeY(node);
    context.fillRect(x - 2, y - 2, 4, 4);
    context.strokeText(names[node], x + 5, y - 4, LABEL_WIDTH);
    context.fillText(names[node], x + 5, y - 4, LABEL_WIDTH);
  }
}

function drawNetwork() {
  const context = clearedContext(networkCanvas);
  const widthFactor = edgeCount < MANY_EDGES ? 1.6 : 1;
  for (const layer of layers) {
    drawEdges(context, layer.edges, layer.colour, widthFactor * layer.width);
  }
  drawNodes(context, uncoveredNow, UNCOVERED_COLOUR, edgeCount < MANY_EDGES ? 4 : 1);
  drawNodes(context, facilities, LABEL_OUTLINE_COLOUR, 8);
  drawNodes(context, facilities, FACILITY_COLOUR, 6);
  drawLabels(context);
  drawnView = view;
  networkCanvas.style.transform = "";
}

function drawMarks() {
  const context = clearedContext(marksCanvas);
  if (markedRoute) {
    drawLine(context, markedRoute.nodes, ROUTE_COLOUR, 5);
    drawLine(context, markedRoute.worstLink, CHOSEN_COLOUR, 8);
  }
  if (markedEdge === NO_EDGE) return;
  drawEdges(context, detourEdges(markedEdge), DETOUR_COLOUR, 5);
  drawNodes(context, uncoveredBy.get(markedEdge) ?? [], HIT_COLOUR, edgeCount < MANY_EDGES ? 5 : 2.5);
  drawEdges(context, [markedEdge], CHOSEN_COLOUR, 8);
}

function markOnMap(edge) {
  markedEdge = edge;
  markedRoute = null;
  drawMarks();
}

function markRouteOnMap(nodes, worstLink) {
  markedEdge = NO_EDGE;
  markedRoute = { nodes, worstLink };
  drawMarks();
}

// Moving the view.

function setView(newView) {
  view = newView;
  if (drawnView) {
    const zoom = view.scale / drawnView.scale;
    const shiftX = view.x - zoom * drawnView.x;
    const shiftY = view.y - zoom * drawnView.y;
    networkCanvas.style.transform = `translate(${shiftX}px, ${shiftY}px) scale(${zoom})`;
  }
  drawMarks();
  clearTimeout(redrawTimer);
  redrawTimer = setTimeout(drawNetwork, drawnView ? REDRAW_DELAY_MS : 0);
}

/** Centre these nodes, so that they fill that share of the map. `leastSpan` limits the zoom. */
function showNodes(nodes, { share, leastSpan }) {
  let left = 1;
  let right = 0;
  let bottom = 1;
  let top = 0;
  for (const node of nodes) {
    left = Math.min(left, pointX(node));
    right = Math.max(right, pointX(node));
    bottom = Math.min(bottom, pointY(node));
    top = Math.max(top, pointY(node));
  }
  const spanX = Math.max(right - left, leastSpan);
  const spanY = Math.max(top - bottom, leastSpan);
  const scale = share * Math.min(map.clientWidth / spanX, map.clientHeight / spanY);
  setView({
    scale,
    x: (map.clientWidth - scale * (left + right)) / 2,
    y: (map.clientHeight + scale * (bottom + top)) / 2,
  });
}

function showWholeNetwork() {
  showNodes(names.keys(), { share: 0.86, leastSpan: 1e-6 });
}

function showEdgeAndDetour(edge) {
  const nodes = [edge, ...detourEdges(edge)].flatMap((each) => [tail[each], head[each]]);
  showNodes([...nodes, ...(uncoveredBy.get(edge) ?? [])], { share: 0.6, leastSpan: 0.02 });
}

/** Zoom so that what lies under the pointer stays there. */
function zoomByWheel(event) {
  event.preventDefault();
  const zoom = Math.exp(-event.deltaY / WHEEL_PER_ZOOM);
  setView({
    scale: view.scale * zoom,
    x: event.offsetX + zoom * (view.x - event.offsetX),
    y: event.offsetY + zoom * (view.y - event.offsetY),
  });
}

// Clicking and dragging.

/** The pixels from a place on the screen to the nearest point of an edge. */
function distanceToEdge(edge, x, y) {
  const startX = nodeX(tail[edge]) - x;
  const startY = nodeY(tail[edge]) - y;
  const dx = nodeX(head[edge]) - x - startX;
  const dy = nodeY(head[edge]) - y - startY;
  const squaredLength = dx * dx + dy * dy;
  if (squaredLength === 0) return Math.hypot(startX, startY);
  // How far along the edge's line the nearest point is: 0 at its tail, and 1 at its head.
  const alongLine = -(startX * dx + startY * dy) / squaredLength;
  const along = Math.max(0, Math.min(1, alongLine));
  return Math.hypot(startX + along * dx, startY + along * dy);
}

/** The nearest of these edges within the radius of a click, or NO_EDGE. */
function nearestEdge(edges, x, y) {
  let nearest = NO_EDGE;
  let leastDistance = CLICK_RADIUS;
  for (const edge of edges) {
    const distance = distanceToEdge(edge, x, y);
    if (distance < leastDistance) {
      nearest = edge;
      leastDistance = distance;
    }
  }
  return nearest;
}

/** An edge of the route goes first, since the other direction of its road lies on the same line. */
function clickedEdge(x, y) {
  const onRoute = nearestEdge(routeEdges, x, y);
  if (onRoute !== NO_EDGE) return onRoute;
  return nearestEdge(tail.keys(), x, y);
}

/** Show the map. A click calls `onChoose` with an edge, or with NO_EDGE. */
function startMap(onChoose) {
  let press = null; // while the pointer is down: where it began, the view then, and whether it has dragged

  marksCanvas.addEventListener("pointerdown", (event) => {
    press = { x: event.offsetX, y: event.offsetY, view, isDrag: false };
    marksCanvas.setPointerCapture(event.pointerId);
  });
  marksCanvas.addEventListener("pointermove", (event) => {
    if (!press) return;
    const dx = event.offsetX - press.x;
    const dy = event.offsetY - press.y;
    if (Math.hypot(dx, dy) > LEAST_DRAG) press.isDrag = true;
    if (press.isDrag) setView({ scale: view.scale, x: press.view.x + dx, y: press.view.y + dy });
  });
  marksCanvas.addEventListener("pointerup", (event) => {
    if (press && !press.isDrag) onChoose(clickedEdge(event.offsetX, event.offsetY));
    press = null;
  });
  marksCanvas.addEventListener("wheel", zoomByWheel, { passive: false });
  byId("fit").addEventListener("click", showWholeNetwork);
  window.addEventListener("resize", showWholeNetwork);
  showWholeNetwork();
}
