// Start the page, and keep the map, the tables and the text on the same choice.

const SEARCH_DELAY_MS = linkCount > 20000 ? 250 : 0;
const MOST_LINKS_SHOWN = 2000; // of those found; the map does not zoom to more

/** Make a choice with `choose`, and show it. */
function showChoice(choose) {
  markedRoute = null;
  highlightStoredRoute(null);
  choose();
  redraw();
}

/** The map zooms to the choice. On a narrow screen, it must be scrolled to. */
function chooseFromTable(choose) {
  showChoice(() => {
    choose();
    showPart(report.markedLinks(), report.nodesToShow());
  });
  map.scrollIntoView({ block: "nearest" });
}

function search() {
  const text = byId("filter").value.trim();
  foundLinks = text ? linksFound(text) : [];
  let links = text ? foundLinks : null;
  if (byId("on-route").checked) links = (links ?? route.links).filter((link) => detours.has(link));
  report.narrowTo(links && new Set(links), text);
  byId("nothing-found").hidden = links?.length !== 0;
  showChoice(() => {
    report.choose(NONE);
    if (foundLinks.length === 0 || foundLinks.length > MOST_LINKS_SHOWN) showWholeNetwork();
    else showPart(foundLinks);
  });
}

function showOnlyIf(isShown, selector) {
  for (const each of document.querySelectorAll(selector)) each.hidden = !isShown;
}

function showChosenTable() {
  const showsStored = byId("show-stored").checked;
  showOnlyIf(showsStored, ".in-stored");
  showOnlyIf(!showsStored, ".in-links");
  report.choose(NONE);
  if (showsStored) {
    showDetail(null, [
      "Click a route to draw it. Its figures are as stored, for the real network when it was confirmed.",
    ]);
  }
}

showOnlyIf(route, ".for-route");
showOnlyIf(storedRoutes.length > 0, ".for-stored");
byId("filter").placeholder = data.hasStreets
  ? `Find a street${data.areas ? " or an area" : ""}`
  : "Find a name or key";
report.start();
startStoredTable(chooseStoredRoute);
showChosenTable();
startView();
startPointer((link) => showChoice(() => report.choose(link)));

let searchTimer;
byId("filter").addEventListener("input", () => {
  clearTimeout(searchTimer);
  if (SEARCH_DELAY_MS > 0) searchTimer = setTimeout(search, SEARCH_DELAY_MS);
  else search();
});
byId("on-route").addEventListener("change", search);
byId("clear").addEventListener("click", () => showChoice(() => report.choose(NONE)));
for (const id of ["show-links", "show-stored"])
  byId(id).addEventListener("change", () => showChoice(showChosenTable));
