// The sections of a comparison's page.

const MOST_CHANGE_BARS = 10;
const [GAIN, LOSS, NEUTRAL] = [colour(2), colour(4), colour(8)];
const STATE_COLOURS = { opened: colour(0), "now used": colour(0), closed: colour(1), "now unused": colour(1) };

/** Rounded for reading. Pointing at a cell shows every digit. */
function readably(number) {
  const size = Math.abs(number);
  if (size >= 1000) return amount(Math.round(number));
  return size >= 1 && size < 100 ? cents.format(number).replace(/\.00$/, "") : amount(number);
}

function signed(number) {
  return `${number > 0 ? "+" : ""}${readably(number)}`;
}

function stateText(state, cell) {
  cell?.classList.add("state");
  cell?.style.setProperty("--state", STATE_COLOURS[state] ?? NEUTRAL);
  return state;
}

/** The rows of one of the tables, each as an object. */
function recordsOf(name) {
  const { header, rows } = data.tables[name];
  return rows.map((row) => Object.fromEntries(header.map((key, at) => [key, row[at]])));
}

function showChanges(container, table) {
  const textOf = (name) => {
    if (name === "state") return stateText;
    return name.startsWith("change") ? signed : (cell) => (typeof cell === "number" ? readably(cell) : cell);
  };
  if (table.rows.length) showTable(container, table, { texts: table.header.map(textOf) });
}

/** A table with a menu of the groups that its rows fall into. */
function showByMenu(part, name, groupOf, addMenu) {
  const table = data.tables[name];
  const groups = recordsOf(name).map(groupOf);
  const choices = [...new Set(groups)].map((group) => [group, group]);
  if (!choices.length) return;
  const chosen = addMenu(part("controls"), "Show", choices, draw);

  function draw() {
    const rows = table.rows.filter((_, at) => [null, groups[at]].includes(chosen()));
    showChanges(part("table"), { ...table, rows });
  }

  draw();
}

function showByState(part, name) {
  showByMenu(part, name, ({ state }) => state, filterMenu);
}

function drawBlocks(part) {
  showByMenu(part, "blocks", ({ figure }) => (figure === "units" ? "units" : "money"), menu);
}

/** The largest of `bars`, which are {label, value, colour}. With `rest`, one more bar adds up the others. */
function plotChanges(container, bars, { title = "", rest }) {
  const ranked = bars.filter(({ value }) => value).sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  const shown = ranked.slice(0, MOST_CHANGE_BARS);
  const others = ranked.slice(MOST_CHANGE_BARS);
  if (rest && others.length) {
    const value = others.reduce((sum, bar) => sum + bar.value, 0);
    shown.push({ label: `${others.length} others`, value, colour: NEUTRAL });
  }
  if (!shown.length) return;
  const cut = others.length && !rest ? `, the ${MOST_CHANGE_BARS} largest` : "";
  if (title) container.before(element("h3", {}, title + cut));
  const values = shown.map(({ value }) => value);
  const trace = {
    type: "bar",
    orientation: "h",
    x: values,
    y: shown.map((_, row) => row),
    width: 0.7,
    marker: { color: shown.map((bar) => bar.colour) },
    hovertext: shown.map(({ label, value }) => `${plain(label)}<br>${signed(value)}`),
    hoverinfo: "text",
  };
  // The text of a bar that points left stands right of the axis, where it cannot meet the labels.
  const annotations = shown.map(({ value, text }, y) => ({
    x: Math.max(value, 0),
    y,
    text: text ?? signed(value),
    xanchor: "left",
    xshift: 2,
    showarrow: false,
  }));
  plot(container, [trace], {
    annotations,
    margin: { ...MARGIN, r: BAR_TEXT_WIDTH, b: 12 },
    height: 28 * shown.length + 30,
    xaxis: { range: [Math.min(0, ...values), Math.max(0, ...values)], showticklabels: false, showgrid: false },
    yaxis: rowAxis(
      container,
      shown.map(({ label }) => label),
    ),
  });
}

function drawChange(part) {
  const bars = data.money.map((bar) => ({ ...bar, colour: bar.isGain ? GAIN : LOSS }));
  plotChanges(part("chart"), bars, { rest: true });
}

function drawSites(part) {
  const bars = recordsOf("sites").map(({ site, state, "change in units": change }) => ({
    label: state === "kept" ? site : `${site} (${state})`,
    value: change,
    colour: STATE_COLOURS[state] ?? NEUTRAL,
  }));
  plotChanges(part("chart"), bars, { title: "Change in units" });
  showByState(part, "sites");
}

function drawCustomers(part) {
  const bars = recordsOf("moves").map(({ from, to, customers, units }) => ({
    label: `${from} → ${to}`,
    value: units,
    text: `${brief(units)} (${amount(customers)})`,
    colour: colour(0),
  }));
  plotChanges(part("chart"), bars, { title: "Units (and customers) that move" });
  showByState(part, "customers");
}

section("change", drawChange);
section("totals", (part) => showChanges(part("table"), data.tables.totals));
section("blocks", drawBlocks);
section("sites", drawSites);
section("customers", drawCustomers);
section("lanes", (part) => showByState(part, "lanes"));
section("decisions", (part) => showChanges(part("table"), data.tables.decisions));
section("premises", (part) => showChanges(part("table"), data.tables.sets));
