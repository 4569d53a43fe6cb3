// The route that the reader asked for, with the detour round each of its links.

const ROUTE_COLOUR = "#8fbdf2";

// Null unless a route was asked for. Its distance is null if nothing joins its two ends.
const route = data.route;

// Link of the route -> { delta, links } of the way round it, or null if there is none.
const detours = new Map(route?.links.map((link, place) => [link, route.detours[place]]));

const routeLegend = route ? [{ colour: ROUTE_COLOUR, width: 4, label: "route" }] : [];

function routeInWords() {
  const ends = route.endNames.join(" to ");
  return route.distance === null
    ? `No route leads from ${ends}.`
    : `From ${ends}: ${amount(route.distance)}.`;
}

function detourInWords(detour) {
  const ends = route.endNames.join(" to ");
  if (detour === null) return `No route is left from ${ends}.`;
  return `The detour from ${ends} costs ${amount(route.distance + detour.delta)} (+${amount(detour.delta)}).`;
}
