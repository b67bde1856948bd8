// The spread over the futures, what is decided now, and the menu that shows any one future.

const MOST_FUTURE_BARS = 24;
const BINS = 40;
const TAIL_COLOUR = "#d1605e";
const FOLLOWERS = ["map", "flows", "activity", "decisions", "plan"]; // the sections that show one future

const outlook = data.futures;
const futures = outlook.worstFirst.map((number) => {
  const [label, probability, value, inTail] = outlook.rows[number];
  return { number, label, probability, value, inTail };
});
const moneyColumns = new Map(data.money.columns);
const futureMenus = [];

function chance(probability) {
  return `${amount(100 * probability)}%`;
}

function drawCommitted(part) {
  const tables = outlook.committed.filter(({ header }) => header.length > 1);
  const facts = outlook.committed
    .filter(({ header }) => header.length === 1)
    .map(({ name, rows }) =>
      element("div", {}, element("dt", {}, name), element("dd", {}, amount(rows[0]?.[0] ?? 0))),
    );
  part("facts").append(...facts);
  plotDecisions(part("panels"), tables);
  if (!outlook.committed.length) sayNothing(part("panels"), "Nothing: every decision waits for the future.");
  const isYesOrNo = (rows) => rows.every((row) => row.at(-1) === 1);
  const long = tables.filter(({ rows }) => rows.length > (isYesOrNo(rows) ? MOST_CHOSEN : MOST_BARS));
  if (!long.length) return;
  const choices = long.map((table) => [table.name, table]);
  const chosen = menu(part("controls"), "Table", choices, () => showTable(part("table"), chosen()));
  showTable(part("table"), chosen());
}

function drawSpread(part) {
  const isFew = futures.length <= MOST_FUTURE_BARS;
  (isFew ? plotEachFuture : plotHistogram)(part("chart"));
  if (isFew) return;
  const header = ["future", "probability", outlook.name, `part in the ${outlook.tail}`];
  const rows = futures.map(({ number }) => outlook.rows[number]);
  const share = (value, cell) => (cell && meter(value, cell), percent(value));
  showTable(part("table"), { header, rows }, { texts: [undefined, chance, undefined, share] });
}

/** Two series, so that the legend explains the colours. `bars(isTail)` gives each one's own keys. */
function tailAndRest(bars) {
  return [true, false].map((isTail) => ({
    type: "bar",
    name: isTail ? `the ${outlook.tail}` : "the rest",
    marker: { color: isTail ? TAIL_COLOUR : colour(0) },
    hoverinfo: "text",
    ...bars(isTail),
  }));
}

function markers() {
  return [
    [`mean ${brief(outlook.mean)}`, outlook.mean, INK],
    [`CVaR ${brief(outlook.cvar)}`, outlook.cvar, "#8f2d2b"],
  ].map(([name, x, color]) => ({
    type: "line",
    name,
    showlegend: true,
    x0: x,
    x1: x,
    yref: "paper",
    y0: 0,
    y1: 1,
    line: { color, width: 1.5, dash: "dot" },
  }));
}

function plotEachFuture(container) {
  const traces = tailAndRest((isTail) => {
    const own = futures.filter(({ inTail }) => inTail > 0 === isTail);
    return {
      orientation: "h",
      x: own.map(({ value }) => value),
      y: own.map((future) => futures.indexOf(future)),
      width: 0.7,
      customdata: own.map(({ number }) => number),
      hovertext: own.map(
        ({ label, value, probability, inTail }) =>
          `<b>${plain(label)}</b><br>${amount(value)}, with probability ${chance(probability)}` +
          (inTail > 0 && inTail < 0.995 ? `<br>${percent(inTail)} of it counts in the ${outlook.tail}` : ""),
      ),
    };
  });
  // In a column of their own, where the dotted lines cannot cross them.
  const annotations = futures.map(({ value, probability }, row) => ({
    text: `<b>${brief(value)}</b>  ${chance(probability)}`,
    xref: "paper",
    x: 1,
    xanchor: "left",
    y: row,
    showarrow: false,
  }));
  const labels = futures.map(({ label }) => label);
  plot(container, traces, {
    height: 28 * futures.length + (container.clientWidth < 600 ? 180 : 80), // the legend wraps
    margin: { ...MARGIN, r: BAR_TEXT_WIDTH + 15 },
    barmode: "overlay",
    showlegend: true,
    shapes: markers(),
    annotations,
    yaxis: rowAxis(container, labels),
  });
  container.on("plotly_click", ({ points }) => showFuture(points[0].customdata));
}

function plotHistogram(container) {
  const [low, high] = [futures[0].value, futures.at(-1).value].sort((a, b) => a - b);
  const width = (high - low) / BINS || Math.abs(low) / BINS || 1;
  const traces = tailAndRest((isTail) => {
    const shares = Array(BINS).fill(0);
    for (const { value, probability, inTail } of futures) {
      const bin = Math.min(BINS - 1, Math.floor((value - low) / width));
      shares[bin] += probability * (isTail ? inTail : 1 - inTail);
    }
    const start = (bin) => low + bin * width;
    return {
      x: shares.map((_, bin) => start(bin + 0.5)),
      y: shares,
      width: 0.92 * width,
      hovertext: shares.map((share, bin) => `${brief(start(bin))} to ${brief(start(bin + 1))}: ${chance(share)}`),
    };
  });
  plot(container, traces, {
    barmode: "stack",
    showlegend: true,
    shapes: markers(),
    xaxis: { showgrid: false, title: { text: plain(outlook.name), font: { size: 12 } } },
    yaxis: { tickformat: "~%", title: { text: "probability", font: { size: 12 } } },
  });
}

/** Puts one future's rows and their money in the place of the means. With null, the means come back. */
function loadFuture(number) {
  const mapSources = data.map ? [...data.map.amounts, ...data.map.charges] : [];
  for (const [name, each] of outlook.byFuture) {
    const own = number === null ? null : JSON.parse(each[number]);
    const [table, columns] = [variables.get(name), moneyColumns.get(name) ?? []];
    if (!table) {
      showSingleValue(name, own && amount(own[0]?.[1] ?? 0));
      continue;
    }
    const means = (table.means ??= { rows: table.rows, money: columns.map(([, amounts]) => amounts) });
    table.rows = own?.map(([row, value]) => [...means.rows[row].slice(0, -1), value]) ?? means.rows;
    columns.forEach((column, at) => (column[1] = own?.map((row) => row[2 + at]) ?? means.money[at]));
    for (const source of mapSources) if (source.table === name && source.costs) source.costs = columns[0][1];
  }
}

function showSingleValue(name, text) {
  for (const fact of document.querySelectorAll("#decisions dd")) {
    if (fact.previousElementSibling.textContent !== name) continue;
    fact.dataset.mean ??= fact.textContent;
    fact.textContent = text ?? fact.dataset.mean;
  }
}

function showFuture(number) {
  for (const select of futureMenus) select.value = number ?? "";
  loadFuture(number);
  FOLLOWERS.forEach(redraw);
}

function addFutureMenus() {
  const first = element("select", { ariaLabel: "Future" });
  first.append(element("option", { value: "" }, `mean of all ${amount(futures.length)}`));
  for (const { number, label, value } of futures) {
    first.append(element("option", { value: number }, `${label} (${brief(value)})`));
  }
  for (const heading of FOLLOWERS.flatMap((id) => document.querySelector(`#${id} > h2`) ?? [])) {
    const select = first.cloneNode(true);
    select.onchange = () => showFuture(select.value === "" ? null : Number(select.value));
    futureMenus.push(select);
    heading.before(element("label", { className: "future" }, "Future", select));
  }
}

section("committed", drawCommitted);
section("spread", drawSpread);
addFutureMenus();
