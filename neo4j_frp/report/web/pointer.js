// Clicking, dragging and zooming the map.

const WHEEL_PER_ZOOM = 400; // so much scrolling zooms by a factor of e
const BUTTON_ZOOM = 1.8;

// In pixels.
const CLICK_RADIUS = 9;
const LEAST_DRAG = 3; // a pointer that moves no further has clicked
const AS_NEAR = 0.5; // of links that are as near, the one that comes first is meant

/** From (0, 0) to the nearest point of a straight line. */
function distanceToLine(startX, startY, endX, endY) {
  const dx = endX - startX;
  const dy = endY - startY;
  const squaredLength = dx * dx + dy * dy;
  if (squaredLength === 0) return Math.hypot(startX, startY);
  // How far along the line the nearest point is: 0 at its start, and 1 at its end.
  const along = Math.max(0, Math.min(1, -(startX * dx + startY * dy) / squaredLength));
  return Math.hypot(startX + along * dx, startY + along * dy);
}

function distanceToLink(link, x, y) {
  const line = shapeOf(link).map(onScreen);
  let least = Infinity;
  for (let i = 1; i < line.length; i++) {
    least = Math.min(
      least,
      distanceToLine(line[i - 1][0] - x, line[i - 1][1] - y, line[i][0] - x, line[i][1] - y),
    );
  }
  return least;
}

/** The nearest of these links within the radius of a click, or NONE. */
function nearestLink(links, x, y) {
  let nearest = NONE;
  let leastDistance = CLICK_RADIUS;
  for (const link of links) {
    const distance = distanceToLink(link, x, y);
    if (distance < leastDistance) {
      nearest = link;
      leastDistance = distance - AS_NEAR;
    }
  }
  return nearest;
}

/** A badge stands for its link. A link of the route goes before any that lies beside it. */
function clickedLink(x, y) {
  const label = placedLabels.find(
    (each) => each.link !== undefined && gap([each.x, each.y], [x, y]) <= BADGE_RADIUS,
  );
  if (label) return label.link;
  const onRoute = nearestLink(route?.links ?? [], x, y);
  return onRoute === NONE ? nearestLink(report.linksByRank(), x, y) : onRoute;
}

/** A click calls `onChoose` with a link, or with NONE. */
function startPointer(onChoose) {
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
    if (press.isDrag) setView({ ...view, x: press.view.x + dx, y: press.view.y + dy });
  });
  marksCanvas.addEventListener("pointerup", (event) => {
    if (press && !press.isDrag) onChoose(clickedLink(event.offsetX, event.offsetY));
    press = null;
  });
  marksCanvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      zoomBy(Math.exp(-event.deltaY / WHEEL_PER_ZOOM), event.offsetX, event.offsetY);
    },
    { passive: false },
  );
  byId("zoom-in").addEventListener("click", () => zoomBy(BUTTON_ZOOM));
  byId("zoom-out").addEventListener("click", () => zoomBy(1 / BUTTON_ZOOM));
  byId("fit").addEventListener("click", showWholeNetwork);
}
