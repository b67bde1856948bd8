// Tables that sort and filter. Only one page of rows is ever in the document, so long ones stay quick.

const PAGE_ROWS = 15;
const FEW_ROWS = 5; // need no filters

/**
 * `table` is {header, rows, leftOut}. For a column that needs it, `texts` has a function from a value (and its
 * cell) to the text shown, and `orders` has the order of its labels.
 */
function showTable(container, table, { texts = [], orders = [] } = {}) {
  const columns = table.header.map((name, at) => ({
    name,
    at,
    kind: table.rows.some((row) => typeof row[at] === "number") ? "number" : "",
    heading: element("th"),
    textOf: texts[at] ?? ((value) => (typeof value === "number" ? amount(value) : value)),
    filter: element("input", {
      ariaLabel: `Filter ${name}`,
      placeholder: "filter",
      size: 1,
      oninput: select,
    }),
  }));
  const body = element("tbody");
  const count = element("output");
  const previous = element("button", { onclick: () => turnTo(start - PAGE_ROWS) }, "Previous");
  const next = element("button", { onclick: () => turnTo(start + PAGE_ROWS) }, "Next");
  let sorted = table.rows;
  let selected = sorted;
  let start = 0;

  function sortBy(column) {
    const descends = column.heading.ariaSort
      ? column.heading.ariaSort === "ascending"
      : column.kind === "number";
    for (const other of columns) other.heading.ariaSort = null;
    column.heading.ariaSort = descends ? "descending" : "ascending";
    sorted = sortedRows(sorted, column.at, descends ? -1 : 1, orders[column.at]);
    select();
  }

  function select() {
    selected = sorted;
    for (const { at, filter, kind, textOf } of columns) {
      const wanted = filter.value.trim().toLowerCase();
      if (!wanted) continue;
      const matches = kind === "number" ? numberTest(wanted, textOf) : textTest(wanted, table, at);
      selected = selected.filter((row) => row[at] !== null && matches(row[at]));
    }
    turnTo(0);
  }

  function turnTo(first) {
    start = first;
    const rows = selected.slice(start, start + PAGE_ROWS);
    body.replaceChildren(
      ...rows.map((row) => element("tr", {}, ...columns.map((column) => cell(row, column)))),
    );
    previous.disabled = start === 0;
    next.disabled = start + PAGE_ROWS >= selected.length;
    previous.hidden = next.hidden = selected.length <= PAGE_ROWS;
    count.value = countText(table, selected.length, start, rows.length);
  }

  function cell(row, { at, kind, textOf }) {
    const made = element("td", { className: kind });
    const value = row[at];
    if (value === null) return made;
    made.title = value;
    made.textContent = textOf(value, made);
    return made;
  }

  for (const column of columns) {
    column.heading.className = column.kind;
    column.heading.append(element("button", { onclick: () => sortBy(column) }, column.name));
  }
  const head = element("thead", {}, element("tr", {}, ...columns.map(({ heading }) => heading)));
  if (table.rows.length > FEW_ROWS) {
    head.append(
      element("tr", {}, ...columns.map(({ kind, filter }) => element("td", { className: kind }, filter))),
    );
  }
  container.replaceChildren(
    element("div", { className: "scrolls" }, element("table", {}, head, body)),
    element("div", { className: "pager" }, count, previous, next),
  );
  select();
}

/** Empty cells come last either way. */
function sortedRows(rows, at, direction, order) {
  const ranks = order && new Map(order.map((label, rank) => [label, rank]));
  const compare = (a, b) => {
    if (ranks) return ranks.get(a) - ranks.get(b);
    return typeof a === "number" && typeof b === "number" ? a - b : naturalOrder(a, b);
  };
  const filled = rows.filter((row) => row[at] !== null).sort((a, b) => direction * compare(a[at], b[at]));
  return filled.concat(rows.filter((row) => row[at] === null));
}

/** A whole label finds itself alone, so that `s1` does not bring `s10`. Any other text is looked for inside. */
function textTest(wanted, table, at) {
  const equals = (text) => text?.toLowerCase() === wanted;
  return table.rows.some((row) => equals(row[at])) ? equals : (text) => text.toLowerCase().includes(wanted);
}

/** `>100`, `<=0.5` or `>90%` compare. Anything else is looked for in the number as it is shown. */
function numberTest(wanted, textOf) {
  const typed = wanted.replace(/[,\s]/g, "");
  const [, sign, orEqual, digits, isPercent] = typed.match(/^([<>]?)(=?)(.*?)(%?)$/);
  const limit = Number(digits) / (isPercent ? 100 : 1);
  if (sign || orEqual) {
    return (value) =>
      !digits ||
      (sign === ">" && value > limit) ||
      (sign === "<" && value < limit) ||
      (orEqual && value === limit);
  }
  return (value) => textOf(value).replaceAll(",", "").includes(typed);
}

function countText(table, selected, start, shown) {
  const range = shown < selected ? `${amount(start + 1)}–${amount(start + shown)} of ` : "";
  const filtered = selected < table.rows.length ? `, filtered from ${amount(table.rows.length)}` : "";
  const leftOut = table.leftOut ? `. The workbook and the CSV files have ${amount(table.leftOut)} more.` : "";
  return `${range}${amount(selected)} ${selected === 1 ? "row" : "rows"}${filtered}${leftOut}`;
}

/** A cell's text, over a bar of that length. */
function meter(share, cell) {
  cell?.classList.add("meter");
  cell?.style.setProperty("--share", percent(share));
  return percent(share, 1);
}
