// A ranked table, which can be sorted and narrowed. It shows only its first rows, of maybe millions.

const FIRST_ROWS = 10;
const MORE_ROWS = 50; // at each click
const ASCENDING = 1;
const DESCENDING = -1;

const compareTexts = new Intl.Collator("en", { numeric: true }).compare;

function element(tag, text, className = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  made.className = className;
  return made;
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

function sizeOf(caption) {
  return caption.size ? [" ", element("span", caption.size, "size")] : [];
}

/** A column of names. A caption is a `title`, which may have a `size`, and `where` that is. */
function captionColumn(title, captionOf) {
  return {
    title,
    className: "name",
    firstDirection: ASCENDING,
    compare: (a, b) => compareTexts(captionOf(a).title, captionOf(b).title),
    content: (item) => {
      const caption = captionOf(item);
      return [caption.title, ...sizeOf(caption), element("small", caption.where)];
    },
  };
}

/** A column that sorts by a number. `show` gives the text or the element for an item. */
function figureColumn(title, valueOf, show) {
  return {
    title,
    firstDirection: DESCENDING,
    compare: (a, b) => valueOf(a) - valueOf(b),
    content: (item) => [show(item)],
  };
}

/** Sorting all items would be slow. We keep a few, and pass over any that sorts after the last of enough. */
function firstOf(items, count, compare) {
  let kept = [];
  let last = NONE;
  for (const item of items) {
    if (last !== NONE && compare(item, last) >= 0) continue;
    kept.push(item);
    if (kept.length >= 2 * count) {
      kept = kept.sort(compare).slice(0, count);
      last = kept.at(-1);
    }
  }
  return kept.sort(compare).slice(0, count);
}

class Table {
  /**
   * `id` is that of a <section> with an empty <table>, a `.count` and a `.more`. `items` are numbers, worst
   * first. The first ten have badges if there is a `badge`: { colour, texts }. `isMinor` items have no rank,
   * and come last. `columns` are by name.
   */
  constructor(id, { items, columns, noun, onChoose, badge = null, isMinor = () => false }) {
    this.section = byId(id);
    this.ranked = items.filter((item) => !isMinor(item));
    this.items = [...this.ranked, ...items.filter(isMinor)];
    this.columns = columns;
    this.noun = noun;
    this.onChoose = onChoose;
    this.badge = badge;
    this.chosen = NONE;
    this.order = null; // { column, direction }, once a header has been clicked
    this.isWanted = null;
    this.rowLimit = FIRST_ROWS;

    const table = this.section.querySelector("table");
    this.addHeaders(table.createTHead().insertRow());
    this.body = table.createTBody();
    this.section.querySelector(".more").addEventListener("click", () => {
      this.rowLimit += MORE_ROWS;
      this.fill();
    });
    this.fill();
  }

  addHeaders(row) {
    row.append(element("th", "", "rank"));
    for (const [name, column] of Object.entries(this.columns)) {
      const header = element("th", "", column.className);
      header.dataset.by = name;
      header.append(element("button", column.title));
      header.addEventListener("click", () => {
        const direction = this.order?.column === column ? -this.order.direction : column.firstDirection;
        this.order = { column, direction };
        showSortOrder(row.cells, header, direction);
        this.fill();
      });
      row.append(header);
    }
  }

  /** The badges for the map, given where an item lies. */
  badges(linkOf) {
    const leaders = [...this.ranked.slice(0, FIRST_ROWS)];
    return leaders.map((item, rank) => ({
      link: linkOf(item),
      text: this.badge.texts[rank],
      colour: this.badge.colour,
    }));
  }

  /** List only the items that pass this test, or with null all. */
  narrowTo(isWanted) {
    this.isWanted = isWanted;
    this.rowLimit = FIRST_ROWS;
    this.fill();
  }

  fill() {
    const listed = this.isWanted ? this.items.filter(this.isWanted) : this.items;
    const compare = (a, b) => this.order.direction * this.order.column.compare(a, b);
    this.body.replaceChildren();
    for (const item of this.order ? firstOf(listed, this.rowLimit, compare) : listed.slice(0, this.rowLimit))
      this.addRow(item);
    this.highlight(this.chosen);

    const shown = this.body.rows.length;
    const count =
      shown === 0 ? "None." : `${shown.toLocaleString("en")} of ${counted(listed.length, this.noun)}`;
    this.section.querySelector(".count").textContent = count;
    this.section.querySelector(".more").hidden = shown === listed.length;
    this.section.querySelector("table").hidden = shown === 0;
  }

  addRow(item) {
    const row = this.body.insertRow();
    row.item = item;
    row.append(this.rankCell(this.ranked.indexOf(item)));
    for (const column of Object.values(this.columns)) {
      const cell = element("td", "", column.className);
      cell.append(...column.content(item));
      row.append(cell);
    }
    onClickOrEnter(row, () => this.onChoose(item));
  }

  rankCell(rank) {
    const cell = element("td", "", "rank");
    if (this.badge && rank !== NONE && rank < FIRST_ROWS) {
      const badge = element("span", this.badge.texts[rank], "badge");
      badge.style.background = this.badge.colour;
      cell.append(badge);
    } else if (rank !== NONE) {
      cell.textContent = (rank + 1).toLocaleString("en");
    }
    return cell;
  }

  highlight(item) {
    this.chosen = item;
    for (const row of this.body.rows) row.classList.toggle("chosen", row.item === item);
  }
}

const NUMBERS = ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10"];
const LETTERS = [..."ABCDEFGHJK"];

/** Tell of what is chosen. Each part is a line or an element. Without a caption it is only a hint. */
function showDetail(caption, parts) {
  const detail = byId("detail");
  detail.replaceChildren(...parts.map((part) => (typeof part === "string" ? element("p", part) : part)));
  detail.classList.toggle("hint", caption === null && !route);
  byId("clear").hidden = caption === null;
  if (caption === null) return;
  const heading = element("h2", caption.title);
  heading.append(...sizeOf(caption), element("small", caption.where));
  detail.prepend(heading);
}
