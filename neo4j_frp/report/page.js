// Start the page, and keep the map, the table and the text above it on the same chosen edge.

const MOST_NODES_NAMED = 6;

function routeEnds() {
  const [source, target] = route.ends;
  return `${names[source]} to ${names[target]}`;
}

/** The lines to show while no edge is chosen. */
function introduction() {
  if (byId("show-stored").checked) {
    return ["Click a route to draw it. Its figures are as stored, for the real network when it was confirmed."];
  }
  if (!route) return ["Click a link. Drag to move, scroll to zoom."];
  const help = "Click a link on the route to see its detour. Drag to move, scroll to zoom.";
  if (route.distance === null) return [`No route leads from ${routeEnds()}.`, help];
  return [`From ${routeEnds()}: ${formatNumber(route.distance)}.`, help];
}

function describeDetour(detour) {
  if (detour === null) return `No route is left from ${routeEnds()}.`;
  const cost = formatNumber(route.distance + detour.delta);
  return `The detour from ${routeEnds()} costs ${cost} (+${formatNumber(detour.delta)}).`;
}

/** Who loses cover if this edge fails. */
function describeUncovered(edge) {
  const nodes = uncoveredBy.get(edge);
  if (!nodes) return `Only the ${uncoveredBy.size} worst links show who loses cover.`;
  const named = [...nodes.slice(0, MOST_NODES_NAMED)].map((node) => names[node]).join("; ");
  const others = nodes.length - MOST_NODES_NAMED;
  if (others <= 0) return `At ${named}.`;
  const atLeast = nodes.length === coverage.mostNodes ? "at least " : "";
  return `At ${named}; and ${atLeast}${others.toLocaleString("en")} more.`;
}

/** The lines that say what this edge's failure does. */
function describeFailure(edge) {
  const link = data.directed ? "→" : "–";
  const name = edgeName(edge) ? ` [${edgeName(edge)}]` : "";
  const subject = `${names[tail[edge]]} ${link} ${names[head[edge]]}${name}`;
  if (closedEdges.has(edge)) return [`${subject} is closed already.`];
  const lines = [`If ${subject} fails:`];
  if (detours.has(edge)) lines.push(describeDetour(detours.get(edge)));
  lines.push(
    `${coverage ? "Population that loses cover" : "Demand cut off"}: ${formatNumber(lost[edge])}. ` +
      `Delayed: ${formatNumber(delayed[edge])}. ` +
      `Extra cost: ${formatNumber(extra[edge])}.`,
  );
  if (coverage && lost[edge] > 0) lines.push(describeUncovered(edge));
  return lines;
}

function choose(edge) {
  const lines = edge === NO_EDGE ? introduction() : describeFailure(edge);
  byId("detail").textContent = lines.join("\n");
  highlightInTable(edge);
  highlightStoredRoute(null);
  markOnMap(edge);
}

/** In a large network, one edge would be too small to find on the map. */
function chooseFromTable(edge) {
  choose(edge);
  if (edgeCount > MANY_EDGES) showEdgeAndDetour(edge);
}

function chooseStoredRoute(stored) {
  const nodes = unpack(stored.nodes, Uint32Array);
  const lines = describeStoredRoute(stored);
  if (stored.distance !== null && nodes.length === 0) {
    lines.push("It is not drawn: it is not among the worst routes, or it has a node that is gone.");
  }
  byId("detail").textContent = lines.join("\n");
  highlightInTable(NO_EDGE);
  highlightStoredRoute(stored);
  markRouteOnMap(nodes, stored.worstLink);
  if (edgeCount > MANY_EDGES && nodes.length > 0) showNodes(nodes, { share: 0.7, leastSpan: 0.02 });
}

function showChosenTable() {
  const showsStored = byId("show-stored").checked;
  showOnlyIf(showsStored, ".in-stored");
  showOnlyIf(!showsStored, ".in-links");
  showOnlyIf(showsStored || route, "#route-legend");
  choose(NO_EDGE);
}

function showOnlyIf(isShown, selector) {
  for (const element of document.querySelectorAll(selector)) element.hidden = !isShown;
}

showOnlyIf(route, ".for-route");
showOnlyIf(coverage, ".for-coverage");
showOnlyIf(!coverage, ".for-criticality");
showOnlyIf(closedEdges.size > 0, ".for-closed");
showOnlyIf(storedRoutes.length > 0, ".for-stored");
byId("name-header").hidden = !edgeNames;
startMap(choose);
startTable(chooseFromTable);
startStoredTable(chooseStoredRoute);
for (const id of ["show-links", "show-stored"]) byId(id).addEventListener("change", showChosenTable);
showChosenTable();
