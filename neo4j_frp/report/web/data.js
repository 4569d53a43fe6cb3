// The network, as network_map.py packed it. Nodes and links go by number.
// document.py joins the scripts into one. That of the kind of page defines `report`, which the others call.
"use strict";

function byId(id) {
  return document.getElementById(id);
}

/** Turn Base64 text back into a typed array. */
function unpack(text, ArrayType) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < characters.length; i++) {
    bytes[i] = characters.charCodeAt(i);
  }
  return new ArrayType(bytes.buffer);
}

function floats(text) {
  return unpack(text, Float32Array);
}

function integers(text) {
  return unpack(text, Int32Array);
}

/** A function from an item to its text. */
function sharedTexts({ texts, places }) {
  const placeOf = integers(places);
  return (item) => texts[placeOf[item]];
}

const NONE = -1;

const data = JSON.parse(byId("data").textContent);
// Names and keys must only ever be shown as text.
const names = data.names; // node -> its name, or else its key
const keys = data.keys ?? names; // node -> its key
const linkName = data.linkNames ? sharedTexts(data.linkNames) : () => "";
const areaOf = data.areas ? sharedTexts(data.areas) : () => ""; // node -> the nearest village or quarter
const points = floats(data.points); // x and y of each node in turn, in the unit square
const tail = integers(data.tail); // link -> node at which it starts
const head = integers(data.head); // link -> node at which it ends
const firstBend = data.bends ? integers(data.firstBend) : null; // link -> its first bend, and then the end
const bends = data.bends ? floats(data.bends) : null; // x and y of each bend in turn
const linkCount = tail.length;
const oneWayLinks = new Set(integers(data.oneWay));
const closedLinks = new Set(integers(data.closed));
const partlyClosedLinks = new Set(integers(data.partlyClosed)); // one way only

function pointOf(node) {
  return [points[2 * node], points[2 * node + 1]];
}

/** The points along a link, from its tail to its head. */
function shapeOf(link) {
  const shape = [pointOf(tail[link])];
  if (bends) {
    for (let bend = firstBend[link]; bend < firstBend[link + 1]; bend++) {
      shape.push([bends[2 * bend], bends[2 * bend + 1]]);
    }
  }
  shape.push(pointOf(head[link]));
  return shape;
}

let linksByNode = null; // made at the first need, since that is slow for a large network

function linksAt(node) {
  if (linksByNode === null) {
    linksByNode = names.map(() => []);
    for (let link = 0; link < linkCount; link++) {
      linksByNode[tail[link]].push(link);
      linksByNode[head[link]].push(link);
    }
  }
  return linksByNode[node];
}

function otherEnd(link, node) {
  return tail[link] === node ? head[link] : tail[link];
}

function nameWithKey(node) {
  const key = keys[node];
  const showsKey = names[node] === key || names[node].endsWith(` (${key})`);
  return showsKey ? names[node] : `${names[node]} (${key})`;
}

function endsInWords(start, end, isOneWay) {
  return `${names[start]} ${isOneWay ? "→" : "–"} ${names[end]}`;
}

/** The text without its differences of case, of accents, and of kinds of apostrophe or space. */
function folded(text) {
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase()
    .replace(/[\u2018\u2019\u02bc]/g, "'")
    .replace(/[\s+-]+/g, " ");
}

let foldedNames = null;

/** The links with all these words in their name or an end's, with an end of this key, or in this area. */
function linksFound(text) {
  const words = folded(text).split(" ");
  const hasWords = (name) => words.every((word) => name.includes(word));
  foldedNames ??= names.map((name, node) => (data.hasStreets && name === keys[node] ? "" : folded(name)));
  const nodeMatches = foldedNames.map((name, node) => hasWords(name) || keys[node] === text);
  const streets = new Set(data.linkNames?.texts.filter((name) => hasWords(folded(name))));
  const areas = new Set(data.areas?.texts.filter((name) => folded(name).startsWith(folded(text))));
  const found = [];
  for (let link = 0; link < linkCount; link++) {
    const isInArea = areas.has(areaOf(tail[link])) && areas.has(areaOf(head[link]));
    if (isInArea || nodeMatches[tail[link]] || nodeMatches[head[link]] || streets.has(linkName(link)))
      found.push(link);
  }
  return found;
}
