// The page of a criticality or a coverage, as closures/content.py packed it. Sections go by number.

const CUT = { colour: "#5646d6", width: 2.7 };
const BEYOND_A_CUT = { colour: "#aaa6ea", width: 1.4, label: "beyond such a link" };
const WAY_ROUND = { colour: "#0a78c8", width: 4.5, label: "way round" };
const CHOSEN = { colour: CHOSEN_COLOUR, width: 5, label: "closed" };
const CUT_OFF_NODE = { colour: CUT.colour, radius: 4 };
const DELAYED_NODE = { colour: "#d9620f", radius: 3, isRing: true, label: "worst hit" };
const FACILITY = { colour: "#0b3d91", radius: 6, label: "facility" };
const UNCOVERED = { colour: "#6b7785", radius: 3, label: "not covered now" };

const STEPS_OF_COST = [0.02, 0.08, 0.25, 0.5]; // shares of the worst, at which the colours change
const NEGLIGIBLE_LOSS = 0.1; // of the worst; dead ends that lose less would hide the links that matter

const sectionOfLink = integers(data.sectionOfLink);
const worstLink = integers(data.worstLink); // section -> the link whose figures it has
const sectionStart = integers(data.start); // section -> node
const sectionEnd = integers(data.end);
const lost = floats(data.lost); // section -> volume that its closure cuts off
const delayed = floats(data.delayed); // section -> volume that its closure delays
const extra = floats(data.extra); // section -> volume times added cost
const beyondACut = new Set(integers(data.beyondACut)); // the sections in a part that a worse one cuts off
const titleOf = data.titles ? sharedTexts(data.titles) : null;
const whereOf = data.wheres ? sharedTexts(data.wheres) : null;
const metres = data.metres ? floats(data.metres) : null; // section -> its length
const rowNoun = worstLink.length < linkCount ? "section" : "link";

// Null unless the page shows a coverage. The lists are of nodes.
const coverage = data.coverage;
const facilities = coverage ? integers(coverage.facilities) : [];
const uncoveredNow = coverage ? integers(coverage.uncovered) : [];

const NO_STORY = { lines: [], wayRound: [], cutOff: [], delayed: [], cutOffCount: "", isWhole: false };

function storyOf(section) {
  return data.stories[section] ?? NO_STORY;
}

function captionOf(section) {
  const isOneWay = oneWayLinks.has(worstLink[section]);
  if (!titleOf)
    return { title: endsInWords(sectionStart[section], sectionEnd[section], isOneWay), where: "" };
  const facts = [metres && amount(metres[section], "m"), data.hasStreets && isOneWay && "one-way"];
  return { title: titleOf(section), size: facts.filter(Boolean).join(", "), where: whereOf(section) };
}

/** People are counted, and trips are a share of all. */
function volumeInWords(volume) {
  return coverage ? rounded(volume) : percent(volume / data.total);
}

function addedToEach(section) {
  return extra[section] / delayed[section];
}

/** The sections that have any of this harm, worst first. */
function rankedBy(harm) {
  const harmful = Int32Array.from(harm.keys()).filter((section) => harm[section] > 0);
  return harmful.sort((a, b) => harm[b] - harm[a] || a - b);
}

// The map.

const highestCost = largest(extra);
const greatestLoss = largest(lost);

/** In the order of drawing, in which the worst lie on top, and in that of the legend. */
function makeLayers() {
  const costLayers = rampLayers(["little or none", "", "", "", "worst"]);
  const cutLayer = { ...CUT, label: coverage ? "takes cover away" : "cuts places off", links: [] };
  const beyondLayer = { ...BEYOND_A_CUT, links: [] };
  for (let link = 0; link < linkCount; link++) {
    const section = sectionOfLink[link];
    const rank = STEPS_OF_COST.filter((step) => extra[section] > step * highestCost).length;
    const mostlyCuts = lost[section] > NEGLIGIBLE_LOSS * greatestLoss && lost[section] >= delayed[section];
    if (mostlyCuts && !beyondACut.has(section)) {
      cutLayer.links.push(link);
    } else if (mostlyCuts && rank === 0) {
      beyondLayer.links.push(link);
    } else if (!closedLinks.has(link)) {
      costLayers[rank].links.push(link);
    }
  }
  const [harmlessLayer, ...costlyLayers] = costLayers;
  return {
    drawn: [harmlessLayer, beyondLayer, ...costlyLayers, cutLayer, ...closedLayers()],
    listed: [
      ...costLayers,
      ...[cutLayer, beyondLayer].filter((layer) => layer.links.length > 0),
      ...closedLayers(),
    ],
  };
}

const layers = makeLayers();
const linksWorstFirst = layers.drawn.flatMap((layer) => layer.links).reverse();
const boldLinks = layers.drawn.flatMap((layer) => (layer.width >= CUT.width ? layer.links : []));

// What is chosen: a section, the link of it that is closed, and what to draw.
let choice = null; // { section, link, links, wayRound, cutOff, delayed }

function updateLegend() {
  const entries = choice ? [] : ["Cost of detours:", ...layers.listed];
  if (choice) entries.push(CHOSEN);
  if (choice?.wayRound.length) entries.push(WAY_ROUND);
  if (choice?.cutOff.length) entries.push({ ...CUT_OFF_NODE, label: coverage ? "loses cover" : "cut off" });
  if (choice?.delayed.length) entries.push(DELAYED_NODE);
  showLegend([...entries, ...routeLegend, ...(coverage ? [FACILITY, UNCOVERED] : [])]);
}

function drawChoice(context) {
  const size = Math.min(1, widthFactor() / 1.3);
  drawNodes(context, choice.delayed, { ...DELAYED_NODE, radius: size * DELAYED_NODE.radius });
  drawRaised(context, choice.wayRound, WAY_ROUND);
  drawRaised(context, choice.links, CHOSEN);
  drawNodes(context, choice.cutOff, { ...CUT_OFF_NODE, radius: size * CUT_OFF_NODE.radius });
  drawCross(context, middleOf(choice.link));
}

// The words on a choice.

function effectInWords(section) {
  const effects = [];
  const who = (volume) =>
    coverage ? `a population of ${rounded(volume)}` : `${volumeInWords(volume)} of trips`;
  if (lost[section] > 0)
    effects.push(`${who(lost[section])} ${coverage ? "loses cover" : "have no route left"}`);
  if (delayed[section] > 0) {
    const each = amount(addedToEach(section));
    effects.push(
      `${who(delayed[section])} ${coverage ? "is farther away" : "are longer"} by ${each}, on average`,
    );
  }
  if (delayed[section] > lost[section]) effects.reverse();
  const isBothWays = !oneWayLinks.has(worstLink[section]);
  const opening = isBothWays ? "If it closes both ways" : "If it closes";
  if (effects.length === 0)
    return `${opening}, ${coverage ? "nobody is farther away" : "no trip is longer"}.`;
  return `${opening}, ${effects.join(", and ")}.`;
}

function describe({ section, link, links }) {
  if (closedLinks.has(link)) return ["It is closed already."];
  const story = storyOf(section);
  const lines = [effectInWords(section)];
  if (partlyClosedLinks.has(link)) lines.unshift("It is closed one way already.");
  if (detours.has(link)) return [detourInWords(detours.get(link)), ...lines];
  lines.push(...story.lines);
  if (!story.isWhole && lost[section] + delayed[section] > 0) {
    lines.push(`This page knows who is hit only for the worst ${counted(data.toldInFull, rowNoun)}.`);
  }
  const asides = [];
  if (links.length > 1)
    asides.push(`Closing any of its ${links.length} links does much the same. The cross marks the worst.`);
  if (story.way) asides.push(`OpenStreetMap way ${story.way}.`);
  return [...lines, ...(asides.length > 0 ? [element("small", asides.join(" "))] : [])];
}

/** A link of the route shows that route's detour. Any other stands for its section. */
function chooseLink(clicked) {
  const section = clicked === NONE ? NONE : sectionOfLink[clicked];
  choice = null;
  if (section === NONE) {
    const hint = route
      ? "Click a link of the route for its detour."
      : "Click a row or a link to see who is hit, and the way round.";
    showDetail(null, route ? [routeInWords(), hint] : [hint]);
  } else {
    const story = storyOf(section);
    const links = [...tail.keys()].filter((link) => sectionOfLink[link] === section);
    choice = {
      section,
      links,
      link: worstLink[section],
      wayRound: story.wayRound,
      cutOff: story.cutOff,
      delayed: story.delayed,
    };
    if (detours.has(clicked))
      choice = { ...choice, link: clicked, wayRound: detours.get(clicked)?.links ?? [], delayed: [] };
    showDetail(captionOf(section), describe(choice));
  }
  for (const table of Object.values(tables)) table.highlight(section);
  updateLegend();
}

// The tables.

const tables = {};

function overallBar(section) {
  const bar = element("span", "", "bar");
  bar.style.width = `${Math.max(2, (100 * extra[section]) / highestCost)}%`;
  bar.title = `${percent(extra[section] / highestCost)} of the worst`;
  return bar;
}

function startTables() {
  const name = captionColumn(data.hasStreets ? "Street" : "Link", captionOf);
  const volumeColumn = (title, volume) =>
    figureColumn(
      title,
      (each) => volume[each],
      (each) => volumeInWords(volume[each]),
    );
  const common = {
    noun: rowNoun,
    onChoose: (section) => chooseFromTable(() => chooseLink(worstLink[section])),
  };
  tables.detours = new Table("detours", {
    ...common,
    items: rankedBy(extra),
    badge: { colour: RAMP.at(-1).colour, texts: NUMBERS },
    columns: {
      name,
      delayed: volumeColumn(coverage ? "People delayed" : "Trips delayed", delayed),
      added: figureColumn("Added to each", addedToEach, (section) => `+${amount(addedToEach(section))}`),
      extra: figureColumn("Overall cost", (section) => extra[section], overallBar),
    },
  });
  const cutOffCount = (section) => {
    const cell = element("span", storyOf(section).cutOffCount);
    if (storyOf(section).reachesTheEdge) cell.append(element("small", "at the map's edge"));
    return cell;
  };
  tables.cuts = new Table("cuts", {
    ...common,
    items: rankedBy(lost),
    isMinor: (section) => beyondACut.has(section),
    badge: { colour: CUT.colour, texts: LETTERS },
    columns: {
      name,
      isolated: figureColumn(
        coverage ? "At" : "Isolates",
        (section) => storyOf(section).cutOff.length,
        cutOffCount,
      ),
      lost: volumeColumn(coverage ? "Lose cover" : "Trips cut off", lost),
    },
  });
  tables.harmless = new Table("harmless", {
    ...common,
    items: Int32Array.from(lost.keys()).filter((section) => lost[section] === 0 && extra[section] === 0),
    isMinor: () => true,
    columns: { name },
  });
  if (coverage) {
    byId("cuts").querySelector("h2").textContent = "Closures that take cover away";
    byId("detours").before(byId("cuts"));
  }
  narrowTables(null);
}

function narrowTables(links) {
  const wanted = links && new Set([...links].map((link) => sectionOfLink[link]));
  for (const table of Object.values(tables)) {
    table.narrowTo(wanted && ((section) => wanted.has(section)));
    table.section.hidden = wanted === null ? table === tables.harmless : table.body.rows.length === 0;
  }
  byId("beyond").hidden = wanted !== null || beyondACut.size === 0;
}

const report = {
  start: startTables,
  choose: chooseLink,
  narrowTo: narrowTables,
  layers: () => layers.drawn,
  linksByRank: () => linksWorstFirst,
  hasMarks: () => choice !== null,
  markedLinks: () => (choice ? [...choice.links, ...choice.wayRound] : []),
  linksKeptClear: () => (choice ? [...choice.links, ...choice.wayRound] : boldLinks),
  markedNodes: () => [
    ...(route?.ends ?? []),
    ...(choice ? [sectionStart[choice.section], sectionEnd[choice.section]] : []),
    ...facilities,
  ],
  nodesToShow: () => choice.cutOff,
  signs: () => (choice ? [middleOf(choice.link)] : []),
  badges: () =>
    choice
      ? []
      : [tables.detours, tables.cuts].flatMap((table) => table.badges((section) => worstLink[section])),
  drawUnderMarks(context) {
    drawNodes(context, uncoveredNow, { ...UNCOVERED, radius: 2 * widthFactor() });
    drawNodes(context, facilities, { colour: PAPER, radius: FACILITY.radius + 2 });
    drawNodes(context, facilities, FACILITY);
  },
  drawMarks(context) {
    if (choice) drawChoice(context);
  },
};
