// The table of edges, to sort and to search. It shows only the first rows, since a network may have millions.

const MOST_ROWS = 300;
const ASCENDING = 1;
const DESCENDING = -1;

// By the `data-by` of a column's header: what it sorts on, and in which direction at the first click.
const COLUMNS = {
  tail: { sortValue: (edge) => nodeRank(tail[edge]), firstDirection: ASCENDING },
  head: { sortValue: (edge) => nodeRank(head[edge]), firstDirection: ASCENDING },
  name: { sortValue: (edge) => nameOfEdge[edge], firstDirection: ASCENDING },
  lost: { sortValue: (edge) => lost[edge], firstDirection: DESCENDING },
  delayed: { sortValue: (edge) => delayed[edge], firstDirection: DESCENDING },
  extra: { sortValue: (edge) => extra[edge], firstDirection: DESCENDING },
};

const tableBody = document.querySelector("#links tbody");
const headers = document.querySelectorAll("#links th");

let sortColumn = COLUMNS.lost;
let sortDirection = DESCENDING;
let highlightedEdge = NO_EDGE;
let ranksByName = null; // made at the first need, since that is slow for a large network

/** A node's place in the order of the names. Without names, the nodes are in the order of their keys. */
function nodeRank(node) {
  if (keys === names) return node;
  if (ranksByName === null) {
    const { compare } = new Intl.Collator("en", { numeric: true });
    const inOrder = [...names.keys()].sort((a, b) => compare(names[a], names[b]));
    ranksByName = new Uint32Array(names.length);
    for (const [rank, each] of inOrder.entries()) ranksByName[each] = rank;
  }
  return ranksByName[node];
}

/** The order of the rows. Ties go to the higher extra cost, and then to the earlier edge. */
function compareEdges(a, b) {
  const difference = sortColumn.sortValue(a) - sortColumn.sortValue(b);
  return sortDirection * difference || extra[b] - extra[a] || a - b;
}

function firstRows(edges) {
  return edges.sort(compareEdges).slice(0, MOST_ROWS);
}

/** The text without its differences of case, of Unicode form, and of kinds of apostrophe. */
function folded(text) {
  return text.normalize("NFKC").toLowerCase().replace(/[\u2018\u2019\u02bc]/g, "'");
}

/** A test of whether the text is in an edge's name or in that of one of its ends, or is the key of one. */
function searchFor(text) {
  const wanted = folded(text.trim());
  if (!wanted) return () => true;
  const nodeMatches = names.map((name, node) => folded(name).includes(wanted) || folded(keys[node]) === wanted);
  const nameMatches = edgeNames?.map((name) => folded(name).includes(wanted));
  return (edge) => nodeMatches[tail[edge]] || nodeMatches[head[edge]] || nameMatches?.[nameOfEdge[edge]];
}

/** The edges to show, in order, and how many match the search in all. */
function findRows() {
  const matchesSearch = searchFor(byId("filter").value);
  const edges = byId("on-route").checked ? routeEdges : tail.keys();

  // Sorting all edges would be slow. We keep a few, and pass over any that sorts after a full table's last.
  let kept = [];
  let lastRow = NO_EDGE;
  let matchCount = 0;
  for (const edge of edges) {
    if (!matchesSearch(edge)) continue;
    matchCount++;
    if (lastRow !== NO_EDGE && compareEdges(edge, lastRow) >= 0) continue;
    kept.push(edge);
    if (kept.length >= 2 * MOST_ROWS) {
      kept = firstRows(kept);
      lastRow = kept.at(-1);
    }
  }
  return { edges: firstRows(kept), matchCount };
}

/** A long word is cut off, so the pointer shows the name in full. */
function addNameCell(row, name, inFull) {
  const cell = row.insertCell();
  cell.className = "name";
  cell.textContent = name;
  cell.title = inFull;
}

function onClickOrEnter(row, act) {
  row.tabIndex = 0;
  row.addEventListener("click", act);
  row.addEventListener("keydown", (event) => {
    if (event.key === "Enter") act();
  });
}

function showSortOrder(allHeaders, header, direction) {
  for (const other of allHeaders) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", direction === ASCENDING ? "ascending" : "descending");
}

function addRow(edge, onChoose) {
  const row = tableBody.insertRow();
  row.edge = edge;
  row.classList.toggle("chosen", edge === highlightedEdge);
  for (const node of [tail[edge], head[edge]]) addNameCell(row, names[node], nameWithKey(node));
  if (edgeNames) addNameCell(row, edgeName(edge), edgeName(edge));
  for (const values of [lost, delayed, extra]) row.insertCell().textContent = formatNumber(values[edge]);
  onClickOrEnter(row, () => onChoose(edge));
}

function fillTable(onChoose) {
  const { edges, matchCount } = findRows();
  tableBody.replaceChildren();
  for (const edge of edges) addRow(edge, onChoose);
  byId("count").textContent = `${formatNumber(edges.length)} of ${matchCount.toLocaleString("en")} links`;
}

/** Sort by this header's column; or, if the table is sorted by it already, the other way. */
function sortBy(header) {
  const column = COLUMNS[header.dataset.by];
  sortDirection = column === sortColumn ? -sortDirection : column.firstDirection;
  sortColumn = column;
  showSortOrder(headers, header, sortDirection);
}

function highlightInTable(edge) {
  highlightedEdge = edge;
  for (const row of tableBody.rows) row.classList.toggle("chosen", row.edge === edge);
}

/** Show the table. A click on a row, or Enter, calls `onChoose` with its edge. */
function startTable(onChoose) {
  for (const header of headers) {
    header.addEventListener("click", () => {
      sortBy(header);
      fillTable(onChoose);
    });
  }
  byId("filter").addEventListener("input", () => fillTable(onChoose));
  byId("on-route").addEventListener("change", () => fillTable(onChoose));
  fillTable(onChoose);
}
