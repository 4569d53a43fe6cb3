// What part of the map is in view, and when it is drawn. There are two canvases, one above the other. The
// network is slow to draw, so while the view moves its last picture is only shifted and scaled. It is drawn
// again once the view rests, with the labels. The marks, such as the way round, are drawn on every move.

const map = byId("map");
const networkCanvas = byId("network");
const marksCanvas = byId("marks");

const REDRAW_DELAY_MS = 150;
const LEGEND_GROWTH = 45; // pixels
const PRINTED_MAP = { width: 700, height: 520, density: 3 };

// The size of the map in pixels, the pixels in one unit, and the place on the screen of the point (0, 0).
let view = null; // { width, height, scale, x, y }
let drawnView = null; // the view in which the network was last drawn
let redrawTimer;

function screenX(x) {
  return view.x + view.scale * x;
}

function screenY(y) {
  return view.y - view.scale * y; // north is up, but a canvas counts downwards
}

function nodeX(node) {
  return screenX(points[2 * node]);
}

function nodeY(node) {
  return screenY(points[2 * node + 1]);
}

function onScreen([x, y]) {
  return [screenX(x), screenY(y)];
}

function isInView(x, y) {
  return x >= 0 && x <= view.width && y >= 0 && y <= view.height;
}

function boxAround(somePoints) {
  const box = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  for (const [x, y] of somePoints) {
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.bottom = Math.min(box.bottom, y);
    box.top = Math.max(box.top, y);
  }
  return box;
}

function* allPoints() {
  for (let node = 0; node < names.length; node++) yield pointOf(node);
  for (let i = 0; i < (bends?.length ?? 0); i += 2) yield [bends[i], bends[i + 1]];
}

const wholeNetwork = boxAround(names.length > 0 ? allPoints() : [[0, 0]]);

/** The view in which the box is centred, and fills that share of a map of this size. */
function viewOf(box, { width, height }, { share, leastSpan }) {
  const spanX = Math.max(box.right - box.left, leastSpan);
  const spanY = Math.max(box.top - box.bottom, leastSpan);
  const scale = share * Math.min(width / spanX, height / spanY);
  const x = (width - scale * (box.left + box.right)) / 2;
  const y = (height + scale * (box.bottom + box.top)) / 2;
  return { width, height, scale, x, y };
}

function mapSize() {
  return { width: map.clientWidth, height: map.clientHeight };
}

function showWholeNetwork() {
  setView(viewOf(wholeNetwork, mapSize(), { share: 0.92, leastSpan: 1e-6 }));
}

/** Zoom to these links and nodes, but keep enough round them to tell where they are. */
function showPart(links, nodes = []) {
  const shown = [...[...links].flatMap(shapeOf), ...[...nodes].map(pointOf)];
  const leastSpan = Math.min(1, 5 / Math.sqrt(linkCount));
  if (shown.length > 0) setView(viewOf(boxAround(shown), mapSize(), { share: 0.8, leastSpan }));
}

/** Zoom so that what lies at this place on the screen stays there. */
function zoomBy(factor, x = view.width / 2, y = view.height / 2) {
  setView({
    ...view,
    scale: view.scale * factor,
    x: x + factor * (view.x - x),
    y: y + factor * (view.y - y),
  });
}

function setView(newView) {
  view = newView;
  if (drawnView) {
    const zoom = view.scale / drawnView.scale;
    const shiftX = view.x - zoom * drawnView.x;
    const shiftY = view.y - zoom * drawnView.y;
    networkCanvas.style.transform = `translate(${shiftX}px, ${shiftY}px) scale(${zoom})`;
  }
  drawMarks(clearedContext(marksCanvas));
  clearTimeout(redrawTimer);
  redrawTimer = setTimeout(redraw, drawnView ? REDRAW_DELAY_MS : 0);
}

function redraw() {
  clearTimeout(redrawTimer);
  drawNetwork(clearedContext(networkCanvas));
  networkCanvas.style.transform = "";
  drawnView = view;
  const context = clearedContext(marksCanvas);
  drawMarks(context);
  drawLabels(context);
}

/** Empty a canvas, size it to the view, and return its context, which then counts in CSS pixels. */
function clearedContext(canvas, density = devicePixelRatio) {
  canvas.width = view.width * density;
  canvas.height = view.height * density;
  const context = canvas.getContext("2d");
  context.scale(density, density);
  context.lineCap = "round";
  context.lineJoin = "round";
  return context;
}

/** Paper has another shape than the screen, so what is in view is drawn again for it. */
function drawForPrint() {
  const screenView = view;
  const box = {
    left: Math.max(wholeNetwork.left, -view.x / view.scale),
    right: Math.min(wholeNetwork.right, (view.width - view.x) / view.scale),
    bottom: Math.max(wholeNetwork.bottom, (view.y - view.height) / view.scale),
    top: Math.min(wholeNetwork.top, view.y / view.scale),
  };
  view = viewOf(box, PRINTED_MAP, { share: 0.92, leastSpan: 1e-6 });
  const context = clearedContext(byId("printed"), PRINTED_MAP.density);
  drawNetwork(context);
  drawMarks(context);
  drawLabels(context);
  view = screenView;
}

/** Keep the centre and what is round it. When only the legend has grown, nothing moves. */
function followMapSize() {
  const { width, height } = mapSize();
  if (
    matchMedia("print").matches ||
    width === 0 ||
    height === 0 ||
    (width === view.width && height === view.height)
  )
    return;
  if (width === view.width && Math.abs(height - view.height) < LEGEND_GROWTH) {
    view = { ...view, height };
  } else {
    const zoom = Math.min(width, height) / Math.min(view.width, view.height);
    const x = width / 2 + zoom * (view.x - view.width / 2);
    const y = height / 2 + zoom * (view.y - view.height / 2);
    view = { width, height, scale: view.scale * zoom, x, y };
  }
  redraw();
}

function startView() {
  showWholeNetwork();
  new ResizeObserver(followMapSize).observe(map);
  window.addEventListener("beforeprint", drawForPrint);
}
