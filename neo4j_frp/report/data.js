// The report's data, as page.py packed it. Nodes and edges go by number.
// This file, map.js, table.js, stored.js and page.js are joined into one script, in that order.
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

const NO_EDGE = -1;

const data = JSON.parse(byId("data").textContent);
// Names and keys must only ever be shown as text.
const names = data.names; // node -> its name, or else its key
const keys = data.keys ?? names; // node -> its key
const edgeNames = data.edgeNames ?? null; // the edges' distinct names, in order; null if none has any
const nameOfEdge = edgeNames ? unpack(data.nameOfEdge, Uint32Array) : null; // edge -> place in edgeNames
const points = unpack(data.points, Float32Array); // x and y of each node in turn, in the unit square
const tail = unpack(data.tail, Uint32Array); // edge -> node it leaves
const head = unpack(data.head, Uint32Array); // edge -> node it enters
const lost = unpack(data.lost, Float32Array); // edge -> demand that its failure cuts off
const delayed = unpack(data.delayed, Float32Array); // edge -> demand that its failure delays
const extra = unpack(data.extra, Float32Array); // edge -> extra cost of its failure
const edgeCount = tail.length;
const closedEdges = new Set(unpack(data.closed, Uint32Array));

// Null unless the page shows a coverage. The lists are of nodes.
const coverage = data.coverage;
const facilities = coverage ? unpack(coverage.facilities, Uint32Array) : [];
const uncoveredNow = coverage ? unpack(coverage.uncovered, Uint32Array) : [];

// One of the worst edges -> the nodes that lose cover if it fails, the most populous first.
const uncoveredBy = new Map(coverage?.uncoveredBy.map(([edge, nodes]) => [edge, unpack(nodes, Uint32Array)]));

// Null unless a route was asked for. Its distance is null if nothing joins its two ends.
const route = data.route;
const routeEdges = route ? route.edges : [];

// Edge of the route -> { delta, edges } of the way round it, or null if there is none.
const detours = new Map(routeEdges.map((edge, place) => [edge, route.detours[place]]));

// The oracle's stored routes, worst first. An end is a node, or its key as text if the graph has lost it.
const storedRoutes = data.storedRoutes;

/** The edges off the route that the way round this edge takes. Other edges than the route's have none. */
function detourEdges(edge) {
  const detour = detours.get(edge);
  return detour ? detour.edges : [];
}

/** It is empty if the edge has none. */
function edgeName(edge) {
  return edgeNames ? edgeNames[nameOfEdge[edge]] : "";
}

function nameWithKey(node) {
  const key = keys[node];
  const showsKey = names[node] === key || names[node].endsWith(` (${key})`);
  return showsKey ? names[node] : `${names[node]} (${key})`;
}

function pointX(node) {
  return points[2 * node];
}

function pointY(node) {
  return points[2 * node + 1];
}

const formatNumber = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 }).format;
