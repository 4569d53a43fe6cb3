// The page of loads, as loads/content.py packed it. An arc is one direction of a link. Its level is its
// utilization, or without capacities its load. Arcs and failures go by number.

const FAILED = { colour: CHOSEN_COLOUR, width: 3, dash: [1, 6], label: "failed" };
const CHOSEN = { colour: "#59b0f5", width: 13, label: "chosen" };

const STEPS_OF_UTILIZATION = [0.5, 0.7, 0.9, 1.000001]; // where colours change; a full link is not over
const STEPS_OF_LOAD = [0.1, 0.25, 0.5, 1]; // shares of a round number near the greatest
const LEAST_GAIN = 0.05; // of the greatest: an arc that gains less stays faint
const MOST_GAINERS_LISTED = 4;

const hasCapacities = data.hasCapacities;
const linkOfArc = integers(data.linkOfArc);
const sourceOfArc = integers(data.sourceOfArc);
const capacity = floats(data.capacity); // 1 without capacities
const load = floats(data.load); // arc -> while nothing fails
const worstLoad = floats(data.worstLoad);
const cause = integers(data.cause); // arc -> the failure that causes its worst load, or NONE
const lost = floats(data.lost); // failure -> the volume that it cuts off
const busiest = integers(data.busiest); // failure -> arc, or NONE
const busiestLoad = floats(data.busiestLoad);

function worstLevel(arc) {
  return worstLoad[arc] / capacity[arc];
}

function levelInWords(arc, itsLoad) {
  return hasCapacities ? percent(itsLoad / capacity[arc]) : rounded(itsLoad);
}

function arcName(arc) {
  const source = sourceOfArc[arc];
  return data.arcNames?.[arc] ?? endsInWords(source, otherEnd(linkOfArc[arc], source), true);
}

const arcsWorstFirst = Int32Array.from(load.keys()).sort((a, b) => worstLevel(b) - worstLevel(a) || a - b);
const arcsOfLink = Array.from(tail, () => []); // the worse first
for (const arc of arcsWorstFirst) arcsOfLink[linkOfArc[arc]].push(arc);
const linksWorstFirst = Int32Array.from(new Set(arcsWorstFirst.map((arc) => linkOfArc[arc])));

/** Every arc's load during a failure, or null if the page had no room for them. */
function loadsUnder(failure) {
  if (failure === NONE) return load;
  if (!data.changes[failure]) return null;
  const [arcs, newLoads] = data.changes[failure];
  const loads = load.slice();
  const changed = floats(newLoads);
  for (const [place, arc] of integers(arcs).entries()) loads[arc] = changed[place];
  return loads;
}

// The map.

const roundLoad = roundNumberBelow(0.8 * largest(worstLoad) || 1);
const steps = hasCapacities ? STEPS_OF_UTILIZATION : STEPS_OF_LOAD.map((share) => share * roundLoad);

function stepLabels() {
  const limits = steps.map(hasCapacities ? percent : rounded);
  const between = limits.slice(1).map((limit, i) => `${limits[i].replace("%", "")}–${limit}`);
  return [`up to ${limits[0]}`, ...between, `over ${limits.at(-1)}`];
}

/** These links by the level of their fuller direction, in the order of drawing. */
function levelLayers(links, loads) {
  const layers = rampLayers(stepLabels());
  for (const link of links) {
    const level = largest(arcsOfLink[link].map((arc) => loads[arc] / capacity[arc]));
    if (!closedLinks.has(link)) layers[steps.filter((step) => level > step).length].links.push(link);
  }
  return layers;
}

const worstLayers = [...levelLayers(tail.keys(), worstLoad), ...closedLayers()];

// What is chosen: a failure, an arc, or an arc with the failure that is worst for it. Either may be NONE.
let choice = null; // { arc, failure, loads, layers, gainers, gainerLayers }

function failedLinks() {
  return choice.failure === NONE ? [] : data.failedLinks[choice.failure];
}

function failedNodes() {
  return choice.failure === NONE || !data.failedNodes ? [] : [data.failedNodes[choice.failure]];
}

function chosenLinks() {
  return choice.arc === NONE ? [] : [linkOfArc[choice.arc]];
}

/** The arcs that take much of the traffic, those that take most first, and only one of each link. */
function gainersOf(loads) {
  const gain = (arc) => loads[arc] - load[arc];
  const arcs = [...load.keys()].filter((arc) => gain(arc) > 0).sort((a, b) => gain(b) - gain(a));
  const firstOfLink = new Map([...arcs].reverse().map((arc) => [linkOfArc[arc], arc]));
  return arcs.filter(
    (arc) => firstOfLink.get(linkOfArc[arc]) === arc && gain(arc) >= LEAST_GAIN * gain(arcs[0]),
  );
}

function crosses() {
  return choice
    ? [...failedLinks().map(middleOf), ...failedNodes().map((node) => onScreen(pointOf(node)))]
    : [];
}

function drawChoice(context) {
  drawLinks(context, chosenLinks(), CHOSEN);
  for (const layer of choice.gainerLayers)
    drawRaised(context, layer.links, { ...layer, width: 1 + 1.4 * layer.width });
  drawLinks(context, failedLinks(), { colour: PAPER, width: 7 });
  drawLinks(context, failedLinks(), FAILED);
  for (const point of crosses()) drawCross(context, point);
}

function updateLegend() {
  const level = hasCapacities ? "utilization" : "load";
  if (!choice?.loads) return showLegend([`Worst ${level}:`, ...worstLayers, ...routeLegend]);
  const when = choice.failure === NONE ? "now" : "during the failure (bold where it rises)";
  const marks = [choice.failure === NONE ? [] : [FAILED], choice.arc === NONE ? [] : [CHOSEN]].flat();
  showLegend([`${level[0].toUpperCase()}${level.slice(1)} ${when}:`, ...choice.layers, ...marks]);
}

// The words on a choice.

/** A heading, and under it rows of texts. */
function listing(heading, rows) {
  const table = document.createElement("table");
  for (const texts of rows) table.insertRow().append(...texts.map((text) => element("td", text)));
  return rows.length > 0 ? [element("h3", heading), table] : [];
}

function describeArc(arc) {
  const size = hasCapacities ? ` of its capacity of ${rounded(capacity[arc])}` : "";
  const now = `It carries ${levelInWords(arc, load[arc])}${size} now`;
  if (cause[arc] === NONE) return [`${now}, and no failure raises that.`];
  const worst = element("p", `${now}, and ${levelInWords(arc, worstLoad[arc])} if `);
  worst.append(element("strong", data.failureNames[cause[arc]]), " fails.");
  const spot = (end) => (typeof end === "string" ? end : names[end]);
  const demands = data.moved[arc]?.map(([source, target, volume]) => [
    `${spot(source)} → ${spot(target)}`,
    `+${rounded(volume)}`,
  ]);
  if (!demands) return [worst, "This page lists the demands that move only for fuller links."];
  const rise = rounded(worstLoad[arc] - load[arc]);
  return [worst, ...listing(`The demands that move onto it most (its load rises by ${rise})`, demands)];
}

function describeFailure(failure) {
  const parts = lost[failure] > 0 ? [`The failure cuts off a volume of ${rounded(lost[failure])}.`] : [];
  if (!choice.loads)
    return [
      ...parts,
      "This page has the loads only under worse failures, so the map shows each link's worst.",
    ];
  const change = (arc) => [
    arcName(arc),
    `${levelInWords(arc, load[arc])} → ${levelInWords(arc, choice.loads[arc])}`,
  ];
  return [
    ...parts,
    ...listing(
      "The links that take most of the traffic",
      choice.gainers.slice(0, MOST_GAINERS_LISTED).map(change),
    ),
  ];
}

function otherDirections(arc) {
  const others = arcsOfLink[linkOfArc[arc]].filter((other) => other !== arc);
  return others.map((other) => {
    const button = element(
      "button",
      `The other direction: ${levelInWords(other, worstLoad[other])} at worst`,
    );
    button.addEventListener("click", () => showChoice(() => choose(other, cause[other])));
    const line = element("p", "");
    line.append(button);
    return line;
  });
}

function choose(arc, failure) {
  choice = null;
  if (arc === NONE && failure === NONE) {
    showDetail(null, [
      ...(route ? [routeInWords()] : []),
      "Click a row or a link to see its worst failure, and where the traffic goes.",
    ]);
  } else {
    const loads = loadsUnder(failure);
    const gainers = loads ? gainersOf(loads) : [];
    choice = { arc, failure, loads, gainers };
    choice.layers = loads ? [...levelLayers(tail.keys(), loads), ...closedLayers()] : worstLayers;
    choice.gainerLayers = levelLayers(
      [...gainers.map((each) => linkOfArc[each]), ...chosenLinks()],
      loads ?? worstLoad,
    );
    describeChoice();
  }
  tables.links.highlight(arc === NONE ? NONE : linkOfArc[arc]);
  tables.failures.highlight(arc === NONE ? failure : NONE);
  updateLegend();
}

function describeChoice() {
  const { arc, failure } = choice;
  const ofFailure = failure === NONE ? [] : describeFailure(failure);
  if (arc === NONE) {
    const top = busiest[failure];
    const peak =
      top === NONE
        ? "No traffic is left."
        : `The busiest link is then ${arcName(top)}, at ${levelInWords(top, busiestLoad[failure])}.`;
    return showDetail({ title: `If ${data.failureNames[failure]} fails`, where: "" }, [peak, ...ofFailure]);
  }
  const link = linkOfArc[arc];
  const parts = closedLinks.has(link)
    ? ["It is closed already."]
    : [...describeArc(arc), ...ofFailure, ...otherDirections(arc)];
  if (detours.has(link)) parts.push(`If it fails itself: ${detourInWords(detours.get(link))}`);
  showDetail({ title: arcName(arc), where: data.hasStreets ? "" : linkName(link) }, parts);
}

function chooseLink(link) {
  const arc = link === NONE ? NONE : arcsOfLink[link][0];
  choose(arc, arc === NONE ? NONE : cause[arc]);
}

// The tables.

const tables = {};

function startTables() {
  const worseArc = (link) => arcsOfLink[link][0];
  const levelColumn = (title, loads) =>
    figureColumn(
      title,
      (link) => loads[worseArc(link)] / capacity[worseArc(link)],
      (link) => levelInWords(worseArc(link), loads[worseArc(link)]),
    );
  const linkCaption = (link) => {
    const failure = cause[worseArc(link)];
    return {
      title: arcName(worseArc(link)),
      where: failure === NONE ? "no failure raises it" : `if ${data.failureNames[failure]} fails`,
    };
  };
  tables.links = new Table("links", {
    items: linksWorstFirst,
    noun: "link",
    badge: { colour: INK, texts: NUMBERS },
    onChoose: (link) => chooseFromTable(() => chooseLink(link)),
    columns: {
      name: captionColumn("Link", linkCaption),
      now: levelColumn("Now", load),
      worst: levelColumn("At worst", worstLoad),
    },
  });

  const peak = (failure) =>
    busiest[failure] === NONE ? 0 : busiestLoad[failure] / capacity[busiest[failure]];
  const failureCaption = (failure) => ({
    title: data.failureNames[failure],
    where: busiest[failure] === NONE ? "no traffic is left" : `busiest: ${arcName(busiest[failure])}`,
  });
  tables.failures = new Table("failures", {
    items: Int32Array.from(lost.keys()),
    noun: "failure",
    onChoose: (failure) => chooseFromTable(() => choose(NONE, failure)),
    columns: {
      name: captionColumn("Failure", failureCaption),
      lost: figureColumn(
        "Cut off",
        (failure) => lost[failure],
        (failure) => rounded(lost[failure]),
      ),
      peak: figureColumn("Busiest link", peak, (failure) =>
        (hasCapacities ? percent : rounded)(peak(failure)),
      ),
    },
  });
}

/** A failure is found by its own name too, since a group has one. */
function narrowTables(links, text) {
  const hasName = (failure) => text !== "" && folded(data.failureNames[failure]).includes(folded(text));
  const failureIsWanted = (failure) =>
    data.failedLinks[failure].some((link) => links.has(link)) || hasName(failure);
  tables.links.narrowTo(links && ((link) => links.has(link)));
  tables.failures.narrowTo(links && failureIsWanted);
}

function markedLinks() {
  return choice ? [...chosenLinks(), ...failedLinks(), ...choice.gainers.map((arc) => linkOfArc[arc])] : [];
}

function markedEnds() {
  return [
    ...failedNodes(),
    ...[...chosenLinks(), ...failedLinks()].flatMap((link) => [tail[link], head[link]]),
  ];
}

const report = {
  start: startTables,
  choose: chooseLink,
  narrowTo: narrowTables,
  layers: () => choice?.layers ?? worstLayers,
  linksByRank: () => linksWorstFirst,
  hasMarks: () => choice !== null,
  markedLinks,
  linksKeptClear: () => (choice ? [...chosenLinks(), ...failedLinks()] : worstLayers[RAMP.length - 1].links),
  markedNodes: () => [...(route?.ends ?? []), ...(choice ? markedEnds() : [])],
  nodesToShow: failedNodes,
  signs: crosses,
  badges: () => (choice ? [] : tables.links.badges((link) => link)),
  drawMarks(context) {
    if (choice) drawChoice(context);
  },
};
