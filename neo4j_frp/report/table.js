// The table of edges, to sort and to search. It shows only the first rows, since a network may have millions.

const MOST_ROWS = 300;
const ASCENDING = 1;
const DESCENDING = -1;

// By the `data-by` of a column's header: what it sorts on, and in which direction at the first click.
const COLUMNS = {
  tail: { values: tail, firstDirection: ASCENDING },
  head: { values: head, firstDirection: ASCENDING },
  lost: { values: lost, firstDirection: DESCENDING },
  delayed: { values: delayed, firstDirection: DESCENDING },
  extra: { values: extra, firstDirection: DESCENDING },
};

const tableBody = document.querySelector("tbody");
const headers = document.querySelectorAll("th");

let sortColumn = COLUMNS.lost;
let sortDirection = DESCENDING;
let highlightedEdge = NO_EDGE;

/** The order of the rows. Ties go to the higher extra cost, and then to the earlier edge. */
function compareEdges(a, b) {
  const difference = sortColumn.values[a] - sortColumn.values[b];
  return sortDirection * difference || extra[b] - extra[a] || a - b;
}

function firstRows(edges) {
  return edges.sort(compareEdges).slice(0, MOST_ROWS);
}

/** The edges to show, in order, and how many match the search in all. */
function findRows() {
  const searchText = byId("filter").value.toLowerCase();
  const nameMatches = searchText ? names.map((name) => name.toLowerCase().includes(searchText)) : null;
  const edges = byId("on-route").checked ? routeEdges : tail.keys();

  // Sorting all edges would be slow. We keep a few, and pass over any that sorts after a full table's last.
  let kept = [];
  let lastRow = NO_EDGE;
  let matchCount = 0;
  for (const edge of edges) {
    if (nameMatches && !nameMatches[tail[edge]] && !nameMatches[head[edge]]) continue;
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

function addRow(edge, onChoose) {
  const row = tableBody.insertRow();
  row.edge = edge;
  row.tabIndex = 0;
  row.classList.toggle("chosen", edge === highlightedEdge);
  const texts = [
    names[tail[edge]],
    names[head[edge]],
    formatNumber(lost[edge]),
    formatNumber(delayed[edge]),
    formatNumber(extra[edge]),
  ];
  for (const text of texts) {
    const cell = row.insertCell();
    cell.textContent = text;
    cell.title = text; // a long name is cut off
  }
  row.addEventListener("click", () => onChoose(edge));
  row.addEventListener("keydown", (event) => {
    if (event.key === "Enter") onChoose(edge);
  });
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
  for (const other of headers) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sortDirection === ASCENDING ? "ascending" : "descending");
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
