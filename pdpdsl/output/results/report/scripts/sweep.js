// The sections of a sweep's page.

const MOST_LABELLED_CELLS = 100;

/** The values that the sweep gave to one of its names: in the order given, or rising if they are numbers. */
function levelsOf(at) {
  const texts = [...new Set(data.runs.map(({ settings }) => settings[at]))];
  const isNumeric = texts.length > 1 && texts.every((text) => text.trim() && Number.isFinite(Number(text)));
  return { at, name: data.names[at], isNumeric, texts: isNumeric ? texts.sort((a, b) => a - b) : texts };
}

function describe(run, value) {
  const settings = data.names.map((name, at) => plain(`${name} = ${run.settings[at]}`));
  return [`<b>${value === null ? missingText(run) : amount(value)}</b>`, ...settings].join("<br>");
}

function missingText({ status }) {
  return ["optimal", "feasible"].includes(status) ? "–" : status.replace("_", " ");
}

function axisTitle(text) {
  return { text: plain(text), font: { size: 12 }, standoff: 8 };
}

function drawComparison(part) {
  const levels = data.names.map((_, at) => levelsOf(at));
  const varied = levels.filter(({ texts }) => texts.length > 1);
  const along = varied.findLast(({ isNumeric }) => isNumeric);
  const across = varied.find((level) => level !== along);
  const plots = [];
  if (varied.length === 2) plots.push((...measure) => plotHeatMap(...measure, varied));
  if (along && varied.length <= 2) plots.push((...measure) => plotCurves(...measure, along, across));
  if (!plots.length) plots.push(plotRuns);
  const charts = plots.map(() => part("side-by-side").appendChild(element("div", { className: "chart" })));
  const measure = menu(
    part("controls"),
    "Show",
    data.measures.map((pair) => [pair[0], pair]),
    draw,
  );

  function draw() {
    plots.forEach((plotOne, at) => plotOne(charts[at], ...measure()));
  }

  draw();
}

function plotHeatMap(container, name, values, [rows, columns]) {
  const grid = (entry) => {
    const cells = rows.texts.map(() => columns.texts.map(() => null));
    for (const [number, run] of data.runs.entries()) {
      const [row, column] = [rows, columns].map(({ at, texts }) => texts.indexOf(run.settings[at]));
      cells[row][column] = entry(run, values[number]);
    }
    return cells;
  };
  const trace = {
    type: "heatmap",
    x: columns.texts.map(category),
    y: rows.texts.map(category),
    z: grid((_, value) => value),
    hovertext: grid(describe),
    hoverinfo: "text",
    colorscale: [
      [0, "#e8f0fa"],
      [1, "#6aa0dc"],
    ], // light enough for dark text throughout
    showscale: data.runs.length > MOST_LABELLED_CELLS,
    xgap: 3,
    ygap: 3,
  };
  const labels = grid((run, value) => (value === null ? missingText(run) : brief(value)));
  const annotations = labels.flatMap((texts, y) =>
    texts.map((text, x) => ({ x, y, text: text ?? "", showarrow: false, font: { color: INK } })),
  );
  const axis = (level) => ({ type: "category", title: axisTitle(level.name), showgrid: false, ticks: "" });
  plot(container, [trace], {
    height: Math.max(340, 24 * rows.texts.length),
    annotations: trace.showscale ? [] : annotations,
    xaxis: axis(columns),
    yaxis: axis(rows),
  });
}

function plotCurves(container, name, values, along, across) {
  const points = data.runs.map((run, number) => ({
    run,
    x: Number(run.settings[along.at]),
    y: values[number],
  }));
  points.sort((a, b) => a.x - b.x);
  const traces = (across?.texts ?? [null]).map((text) => {
    const own = points.filter(({ run }) => text === null || run.settings[across.at] === text);
    return {
      type: "scatter",
      mode: "lines+markers",
      name: plain(text ?? name, 30),
      x: own.map(({ x }) => x),
      y: own.map(({ y }) => y),
      hovertext: own.map(({ run, y }) => describe(run, y)),
      hoverinfo: "text",
    };
  });
  plot(container, traces, {
    height: 340,
    showlegend: Boolean(across),
    legend: { ...TOP_LEGEND, title: { text: plain(across?.name ?? "") } },
    xaxis: { title: axisTitle(along.name) },
    yaxis: { title: axisTitle(name) },
  });
}

function plotRuns(container, name, values) {
  const bars = data.runs.map((run, number) => ({
    label: run.label,
    value: values[number] ?? 0,
    text: values[number] === null ? missingText(run) : amount(values[number]),
  }));
  plotBars(container, bars, { title: plain(name) });
}

function drawService(part) {
  if (!data.service) return;
  const { points, target, best } = data.service;
  const trace = {
    type: "scatter",
    mode: "markers",
    x: points.map(({ service }) => service),
    y: points.map((point) => point["simulated mean"]),
    marker: {
      size: points.map(({ run }) => (run === best ? 14 : 9)),
      color: points.map(({ run, service }) => colour(run === best ? 2 : service < target ? 8 : 0)),
      opacity: 1,
    },
    error_x: {
      array: points.map((point) => point["service, to"] - point.service),
      arrayminus: points.map((point) => point.service - point["service, from"]),
      color: colour(8),
      thickness: 1,
      width: 0,
    },
    hovertext: points.map(
      (point) => `${describe(data.runs[point.run], point["simulated mean"])}<br>service ${percent(point.service, 1)}`,
    ),
    hoverinfo: "text",
  };
  const line = { x0: target, x1: target, y0: 0, y1: 1, yref: "paper", type: "line" };
  plot(part("chart"), [trace], {
    height: 340,
    shapes: target === null ? [] : [{ ...line, line: { color: colour(2), dash: "dot", width: 1.5 } }],
    xaxis: { title: axisTitle("service"), tickformat: ".4~%" },
    yaxis: { title: axisTitle(`mean ${[...new Set(points.map(({ name }) => name))].join(" or ")}`) },
  });
}

function drawCosts(part) {
  const costs = data.runs.map((run) => new Map(run.costs));
  const blocks = new Set(
    data.runs.flatMap((run) => run.costs.filter(([, cost]) => cost).map(([name]) => name)),
  );
  if (!blocks.size) return sayNothing(part("chart"), "Nothing has a cost.");
  const traces = [...blocks].map((block) => ({
    type: "bar",
    orientation: "h",
    name: plain(block),
    x: costs.map((own) => own.get(block) ?? null),
    y: costs.map((_, row) => row),
    hovertext: data.runs.map((run, row) => `${plain(block)} ${describe(run, costs[row].get(block) ?? null)}`),
    hoverinfo: "text",
  }));
  plot(part("chart"), traces, {
    height: 22 * data.runs.length + 100,
    barmode: "relative",
    showlegend: true,
    yaxis: rowAxis(
      part("chart"),
      data.runs.map(({ label }) => label),
    ),
  });
}

function drawRuns(part) {
  const texts = [];
  texts[data.runsTable.header.lastIndexOf("gap")] = (gap) => percent(gap, 3);
  showTable(part("table"), data.runsTable, { texts });
}

function drawRoutes(part) {
  const mark = (state) => (state === "open" ? "●" : "·");
  const texts = data.routesTable.header.map((_, at) => (at < 2 ? String : mark));
  if (data.routesTable.rows.length) showTable(part("table"), data.routesTable, { texts });
}

section("service", drawService);
section("comparison", drawComparison);
section("runs", drawRuns);
section("costs", drawCosts);
section("routes", drawRoutes);
