// The sections of a result's page.

const MOST_BARS = 10;
const MOST_CHOSEN = 40;
const OVERVIEW_TEXTS = { file: (file) => file.split(/[\\/]/).at(-1), line: String, share: meter };

function showOverview(container, table) {
  showTable(container, table, { texts: table.header.map((name) => OVERVIEW_TEXTS[name]) });
}

function drawOutcome(part) {
  const { low, likely, high, expected } = data.outcome;
  const corners = [
    ["low", low, 0],
    ["likely", likely, 1],
    ["high", high, 0],
  ];
  const triangle = {
    type: "scatter",
    mode: "lines+markers",
    x: corners.map(([, value]) => value),
    y: corners.map(([, , height]) => height),
    fill: "toself",
    fillcolor: `${colour(0)}22`,
    hoveron: "points",
    hovertext: corners.map(([name, value]) => `${name} ${amount(value)}`),
    hoverinfo: "text",
  };
  const mean = {
    type: "scatter",
    mode: "lines",
    name: `expected ${amount(expected)}`,
    x: [expected, expected],
    y: [0, 1],
    line: { dash: "dot", width: 2 },
    hoverinfo: "skip",
  };
  // Each end's label lies on the side away from the other end, so that they never meet.
  const sides = {
    low: low <= high ? "right" : "left",
    likely: "center",
    high: low <= high ? "left" : "right",
  };
  const annotations = corners.map(([name, value, height]) => ({
    x: value,
    y: height,
    text: `${name}<br><b>${amount(value)}</b>`,
    xanchor:
      Math.abs(high - low) < Math.abs(likely - low) / 2 + Math.abs(likely - high) / 2
        ? sides[name]
        : "center",
    yanchor: height ? "bottom" : "top",
    yshift: height ? 4 : -4,
    showarrow: false,
    font: { color: INK },
  }));
  plot(part("chart"), [{ ...triangle, showlegend: false }, mean], {
    annotations,
    showlegend: true,
    legend: { orientation: "h", x: 0.5, xanchor: "center", y: 0, yanchor: "top" },
    xaxis: { visible: false },
    yaxis: { range: [-0.28, 1.28], showticklabels: false, showgrid: false },
  });
}

function drawCosts(part) {
  const costs = data.overview.blocks.rows.filter(([, , cost]) => cost).sort((a, b) => b[2] - a[2]);
  const whole = costs.reduce((sum, [, , cost]) => sum + Math.abs(cost), 0);
  const bars = costs.map(([name, kind, cost]) => ({
    label: `${name} (${kind})`,
    value: cost,
    text: `<b>${brief(cost)}</b>  ${percent(cost / whole, 1)}`,
  }));
  plotBars(part("chart"), bars, { leastHeight: document.getElementById("outcome") ? 260 : 0 });
}

function drawGoals(part) {
  const bars = data.overview.goals.rows.map(([name, , , , , membership]) => ({
    label: name,
    value: membership,
  }));
  plotBars(part("chart"), bars, { end: 1, title: "membership, from 0 to 1" });
  showTable(part("table"), data.overview.goals);
}

function drawDecisions(part) {
  const tables = data.decisions.map((name) => variables.get(name));
  const draw = () => plotDecisions(part("panels"), tables);
  part("controls").addEventListener("redraw", draw);
  draw();
}

function plotDecisions(panels, tables) {
  panels.querySelectorAll(".chart").forEach(clear);
  panels.replaceChildren();
  // All panels come first, since a chart takes its width from its panel.
  const charts = tables.map(({ name, header }) => panel(panels, `${name}[${header.slice(0, -1).join(", ")}]`));
  for (const [number, { rows }] of tables.entries()) {
    const entries = rows.map((row) => ({ label: row.slice(0, -1).join(" / "), value: row.at(-1) }));
    const draw = entries.every(({ value }) => value === 1) ? listChosen : plotLargest;
    if (entries.length) draw(charts[number], entries);
    else sayNothing(charts[number], "None.");
  }
}

function listChosen(container, entries) {
  const texts = entries.slice(0, MOST_CHOSEN).map(({ label }) => label);
  if (entries.length > MOST_CHOSEN) texts.push(`and ${amount(entries.length - MOST_CHOSEN)} more`);
  container.append(element("ul", { className: "chosen" }, ...texts.map((text) => element("li", {}, text))));
}

function plotLargest(container, entries) {
  entries.sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  const title = entries.length > MOST_BARS ? `the ${MOST_BARS} largest of ${amount(entries.length)}` : "";
  plotBars(container, entries.slice(0, MOST_BARS), { title });
}

/** One limit may fill the top of the ranking with its many places, so each is first shown once. */
function drawBottlenecks(part) {
  const all = data.overview.bottlenecks;
  const firsts = new Map();
  for (const row of all.rows) if (!firsts.has(row[0])) firsts.set(row[0], row);
  const leaders = { ...all, rows: [...firsts.values()], leftOut: 0 };
  const bars = leaders.rows
    .map(([label, , , , , , value]) => ({ label, value }))
    .filter(({ value }) => value);
  if (bars.length) plotBars(part("chart"), bars.slice(0, MOST_BARS), { title: "greatest worth of a unit" });
  const choices = [
    ["each limit, where it matters most", leaders],
    [`every place listed (${amount(all.rows.length)})`, all],
  ];
  const chosen = menu(part("controls"), "Show", choices.slice(firsts.size < all.rows.length ? 0 : 1), draw);

  function draw() {
    showOverview(part("table"), chosen());
  }

  draw();
}

function drawPlan(part) {
  const overview = ["blocks", "totals", "uncertain limits"].map((name) => data.overview[name]);
  const tables = [...data.variables, ...overview].filter(({ rows }) => rows.length);
  if (!tables.length) return sayNothing(part("table"), "Every variable is zero.");
  const counted = ({ name, rows }) => (data.futures ? name : `${name} (${amount(rows.length)})`);
  const choices = tables.map((table) => [counted(table), table]);
  const chosen = menu(part("controls"), "Table", choices, draw);

  function draw() {
    if (overview.includes(chosen())) return showOverview(part("table"), chosen());
    const orders = chosen().header.map((name) => (name === "period" ? sets.get(name) : undefined));
    const [table, texts] = withMoney(chosen());
    showTable(part("table"), table, { texts, orders });
  }

  draw();
}

section("outcome", drawOutcome);
section("costs", drawCosts);
section("goals", drawGoals);
section("flows", drawFlows);
section("activity", drawActivities);
section("decisions", drawDecisions);
section("bottlenecks", drawBottlenecks);
section("plan", drawPlan);
section("search", drawSearch);
