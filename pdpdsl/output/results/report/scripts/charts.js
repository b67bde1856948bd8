// One look for all charts.

const COLOURS = [
  "#2f6db5",
  "#e8923a",
  "#3a9e82",
  "#8a67b8",
  "#d1605e",
  "#5bb0d4",
  "#b59b3c",
  "#c774a6",
  "#7d8b99",
];
const INK = "#1c2733";
const MUTED = "#5b6875";
const GRID = "#e9edf1";
const MARGIN = { l: 4, r: 8, t: 12, b: 4 };
const BAR_TEXT_WIDTH = 105;
const PAPER_WIDTH = 715; // pixels between the margins of A4
const TOP_LEGEND = { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" };

function colour(number) {
  return COLOURS[number % COLOURS.length];
}

function plot(container, traces, { xaxis, yaxis, ...layout }) {
  const axis = {
    automargin: true,
    fixedrange: true,
    gridcolor: GRID,
    zerolinecolor: "#c5ced8",
    ticklabelstandoff: 4,
  };
  const whole = {
    height: 260,
    margin: MARGIN,
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: MUTED },
    hoverlabel: { bgcolor: "white", bordercolor: "#c5ced8", font: { color: INK } },
    colorway: COLOURS,
    showlegend: false,
    legend: TOP_LEGEND,
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    ...layout,
  };
  clear(container);
  container.style.height = `${whole.height}px`;
  Plotly.newPlot(container, traces, whole, { displayModeBar: false, responsive: true });
}

function sayNothing(container, text) {
  clear(container);
  container.append(element("p", { className: "nothing" }, text));
}

function clear(container) {
  Plotly.purge(container);
  container.replaceChildren();
  container.style.height = "";
}

/** An axis with a row for each label, from the top. Rows go by position, as shortened labels may be equal. */
function rowAxis(container, labels) {
  const longest = Math.max(16, Math.floor(container.clientWidth / 16));
  return {
    tickvals: labels.map((_, row) => row),
    ticktext: labels.map((label) => plain(label, longest)),
    tickfont: { color: INK },
    range: [labels.length - 0.5, -0.5],
    showgrid: false,
    zeroline: false,
  };
}

/** `bars` is a list of {label, value, text}, where the text stands at the bar's end. `end` is what a full bar is. */
function plotBars(container, bars, { leastHeight = 0, title = "", end } = {}) {
  const values = bars.map(({ value }) => value);
  const [low, high] = [Math.min(0, ...values), end ?? Math.max(0, ...values)];
  const room = (high - low || 1) / 2; // for the texts of bars that point left
  const trace = {
    type: "bar",
    orientation: "h",
    x: values,
    y: bars.map((_, row) => row),
    width: Math.min(0.7, (28 * bars.length) / leastHeight),
    text: bars.map(({ value, text }) => text ?? amount(value)),
    textposition: "outside",
    constraintext: "none",
    cliponaxis: false,
    hovertext: bars.map(({ label, value }) => `${plain(label)}<br>${amount(value)}`),
    hoverinfo: "text",
  };
  const track = (_, row) => ({
    x0: 0,
    x1: end,
    y0: row - 0.35,
    y1: row + 0.35,
    fillcolor: GRID,
    layer: "below",
    line: { width: 0 },
  });
  plot(container, [trace], {
    margin: { ...MARGIN, r: BAR_TEXT_WIDTH },
    shapes: end === undefined ? [] : bars.map(track),
    height: Math.max(leastHeight, 28 * bars.length + (title ? 50 : 20)),
    xaxis: {
      range: [low < 0 ? low - room : 0, high || room / 10],
      showticklabels: false,
      showgrid: false,
      title: { text: title, font: { size: 12 } },
    },
    yaxis: rowAxis(
      container,
      bars.map(({ label }) => label),
    ),
  });
}

// Charts are not drawn again for paper, so the page is printed as it is on the screen, only smaller.
addEventListener("beforeprint", () => {
  const { style } = document.body;
  const width = document.querySelector("h1").clientWidth + 32; // without a wide screen's margins
  style.setProperty("--screen-width", `${width}px`);
  style.setProperty("--print-zoom", Math.min(1, PAPER_WIDTH / width));
});
