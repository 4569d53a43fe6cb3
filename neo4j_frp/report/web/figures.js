// Figures as people read them. figures.py rounds in the same way, for the findings.

const exactly = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 }).format;
const toTwoDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 2 }).format;
const toThreeDigits = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 }).format;

// By the unit of the weights: from what size on to count in which unit, and how many of them that is.
const LARGER_UNITS = new Map([
  [
    "s",
    [
      [7200, "h", 3600],
      [59.5, "min", 60],
    ],
  ],
  ["m", [[995, "km", 1000]]],
]);

function rounded(value) {
  return Math.abs(value) >= 100 ? toThreeDigits(value) : toTwoDigits(value);
}

function amount(value, unit = data.unit) {
  if (unit === null) return rounded(value);
  for (const [least, largerUnit, size] of LARGER_UNITS.get(unit) ?? []) {
    if (Math.abs(value) >= least) return `${rounded(value / size)} ${largerUnit}`;
  }
  return `${LARGER_UNITS.has(unit) ? toTwoDigits(value) : rounded(value)} ${unit}`;
}

function percent(share) {
  return share > 0 && share < 0.0001 ? "under 0.01%" : `${rounded(100 * share)}%`;
}

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

function largest(values) {
  return values.reduce((a, b) => Math.max(a, b), 0);
}

/** The greatest of 1, 2, 5, 10, 20 and so on that is no greater. */
function roundNumberBelow(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((digit) => digit * power <= value) ?? 1);
}
