// The table of an oracle's stored routes, to sort and to search, and the one that is drawn.

const MOST_STORED_ROWS = 300;
const STORED_ROUTE_COLOUR = "#1667c9";

// Worst first. An end is a node, or its key as text if the graph has lost it.
const storedRoutes = data.storedRoutes;
const hasSeveralPrefixes = new Set(storedRoutes.map((stored) => stored.prefix)).size > 1;

function endName(end) {
  return typeof end === "string" ? end : names[end];
}

function endWithKey(end) {
  return typeof end === "string" ? end : nameWithKey(end);
}

function storedTextColumn(textOf) {
  return { compare: (a, b) => compareTexts(textOf(a), textOf(b)), firstDirection: ASCENDING };
}

/** A route that is cut off counts as the greatest. */
function storedNumberColumn(field) {
  const valueOf = (stored) => (stored.distance === null ? Number.MAX_VALUE : stored[field]);
  return { compare: (a, b) => valueOf(a) - valueOf(b), firstDirection: DESCENDING };
}

// By the `data-sort` of a column's header.
const STORED_COLUMNS = {
  prefix: storedTextColumn((stored) => stored.prefix),
  name: storedTextColumn((stored) => stored.name),
  source: storedTextColumn((stored) => endName(stored.source)),
  target: storedTextColumn((stored) => endName(stored.target)),
  distance: storedNumberColumn("distance"),
  worstDelta: storedNumberColumn("worstDelta"),
  cutCount: storedNumberColumn("cutCount"),
  confirmedAt: storedTextColumn((stored) => stored.confirmedAt),
};

const storedBody = document.querySelector("#stored tbody");
const storedHeaders = document.querySelectorAll("#stored th");

let storedColumn = STORED_COLUMNS.cutCount;
let storedDirection = DESCENDING;
let highlightedRoute = null;
let markedRoute = null; // { links, worstLink }, which are both lists of links

/** The lines that say how this route fares. */
function describeStoredRoute(stored) {
  const subject = `${stored.name}, from ${endName(stored.source)} to ${endName(stored.target)}`;
  const lines = [
    stored.distance === null ? `${subject}: cut off.` : `${subject}: ${exactly(stored.distance)}.`,
  ];
  if (stored.worstLink.length > 0) {
    const link = stored.worstLink.map(endName).join(data.directed ? " → " : " – ");
    const others =
      stored.cutCount > 1 ? `, or any of ${(stored.cutCount - 1).toLocaleString("en")} more` : "";
    if (stored.cutCount > 0) lines.push(`It is cut off if ${link} fails${others}.`);
    else
      lines.push(`It survives any one failed link. The worst, ${link}, adds ${exactly(stored.worstDelta)}.`);
  }
  if (stored.confirmedAt) lines.push(`Last confirmed: ${stored.confirmedAt}.`);
  return lines;
}

/** A long word is cut off, so the pointer shows the name in full. */
function addNameCell(row, name, inFull) {
  const cell = element("td", name, "name");
  cell.title = inFull;
  row.append(cell);
}

function addStoredRow(stored, onChoose) {
  const row = storedBody.insertRow();
  row.stored = stored;
  if (hasSeveralPrefixes) addNameCell(row, stored.prefix, stored.prefix);
  addNameCell(row, stored.name, stored.name);
  for (const end of [stored.source, stored.target]) addNameCell(row, endName(end), endWithKey(end));
  const figures =
    stored.distance === null
      ? ["cut off", "", ""]
      : [stored.distance, stored.worstDelta, stored.cutCount].map(exactly);
  for (const figure of figures) row.insertCell().textContent = figure;
  const time = row.insertCell();
  time.className = "time";
  time.textContent = stored.confirmedAt.slice(0, "2000-01-01".length);
  time.title = stored.confirmedAt;
  onClickOrEnter(row, () => onChoose(stored));
}

/** Ties stay in the order of `storedRoutes`. */
function fillStoredTable(onChoose) {
  const wanted = folded(byId("stored-filter").value.trim());
  const matches = storedRoutes.filter((stored) =>
    [stored.name, endWithKey(stored.source), endWithKey(stored.target)].some((text) =>
      folded(text).includes(wanted),
    ),
  );
  matches.sort((a, b) => storedDirection * storedColumn.compare(a, b));
  storedBody.replaceChildren();
  for (const stored of matches.slice(0, MOST_STORED_ROWS)) addStoredRow(stored, onChoose);
  highlightStoredRoute(highlightedRoute);
  byId("stored-count").textContent =
    `${storedBody.rows.length} of ${matches.length.toLocaleString("en")} routes`;
}

function highlightStoredRoute(stored) {
  highlightedRoute = stored;
  for (const row of storedBody.rows) row.classList.toggle("chosen", row.stored === stored);
}

/** Fill the table. A click on a row, or Enter, calls `onChoose` with its route. */
function startStoredTable(onChoose) {
  for (const header of storedHeaders) {
    header.addEventListener("click", () => {
      const column = STORED_COLUMNS[header.dataset.sort];
      storedDirection = column === storedColumn ? -storedDirection : column.firstDirection;
      storedColumn = column;
      showSortOrder(storedHeaders, header, storedDirection);
      fillStoredTable(onChoose);
    });
  }
  const survivors = storedRoutes.filter((stored) => stored.distance !== null && stored.cutCount === 0);
  const counts = [survivors, storedRoutes].map((routes) => routes.length.toLocaleString("en"));
  byId("survivors").textContent = `Routes that survive any one failed link: ${counts.join(" of ")}`;
  byId("prefix-header").hidden = !hasSeveralPrefixes;
  byId("stored-filter").addEventListener("input", () => fillStoredTable(onChoose));
  fillStoredTable(onChoose);
}

/** The links that join these nodes, one after another. */
function linksThrough(nodes) {
  const links = [...nodes]
    .slice(1)
    .map((node, i) => linksAt(node).find((link) => otherEnd(link, node) === nodes[i]));
  return links.filter((link) => link !== undefined);
}

function drawStoredRoute(context) {
  if (!markedRoute) return;
  drawRaised(context, markedRoute.links, { colour: STORED_ROUTE_COLOUR, width: 5 });
  drawLinks(context, markedRoute.worstLink, { colour: CHOSEN_COLOUR, width: 7 });
}

function chooseStoredRoute(stored) {
  const nodes = integers(stored.nodes);
  const lines = describeStoredRoute(stored);
  if (stored.distance !== null && nodes.length === 0) {
    lines.push("It is not drawn: it is not among the worst routes, or it has a node that is gone.");
  }
  report.choose(NONE);
  showDetail(null, lines);
  byId("detail").classList.remove("hint");
  highlightStoredRoute(stored);
  markedRoute = { links: linksThrough(nodes), worstLink: linksThrough(stored.worstLink) };
  showPart(markedRoute.links);
  redraw();
}
