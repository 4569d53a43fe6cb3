// Start the page, and keep the map, the table and the text above it on the same chosen edge.

function routeEnds() {
  const [source, target] = route.ends;
  return `${names[source]} to ${names[target]}`;
}

/** The lines to show while no edge is chosen. */
function introduction() {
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

/** The lines that say what this edge's failure does. */
function describeFailure(edge) {
  const link = data.directed ? "→" : "–";
  const name = edgeName(edge) ? ` [${edgeName(edge)}]` : "";
  const lines = [`If ${names[tail[edge]]} ${link} ${names[head[edge]]}${name} fails:`];
  if (detours.has(edge)) lines.push(describeDetour(detours.get(edge)));
  lines.push(
    `Demand cut off: ${formatNumber(lost[edge])}. ` +
      `Delayed: ${formatNumber(delayed[edge])}. ` +
      `Extra cost: ${formatNumber(extra[edge])}.`,
  );
  return lines;
}

function choose(edge) {
  const lines = edge === NO_EDGE ? introduction() : describeFailure(edge);
  byId("detail").textContent = lines.join("\n");
  highlightInTable(edge);
  markOnMap(edge);
}

/** In a large network, one edge would be too small to find on the map. */
function chooseFromTable(edge) {
  choose(edge);
  if (edgeCount > MANY_EDGES) showEdgeAndDetour(edge);
}

for (const element of document.querySelectorAll(".for-route")) element.hidden = !route;
byId("name-header").hidden = !edgeNames;
startMap(choose);
startTable(chooseFromTable);
choose(NO_EDGE);
