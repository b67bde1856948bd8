// What is bought, made, held, sold and left unmet: over time or, with one period, by site.

const MOST_SITE_BARS = 15;

function drawActivities(part) {
  const sources = data.activities.flatMap((activity) => activity.sources);
  const periods = sources[0].period ? sets.get(sources[0].period.set) : [];
  const axes = periods.length > 1 ? ["period", "at"] : ["at"];
  const controls = part("controls");
  const axis = menu(
    controls,
    "By",
    axes.map((role) => [role === "at" ? "site" : role, role]),
    draw,
  );
  const item = filterMenu(controls, "Item", choicesOf(sources, "items"), draw);
  const site = filterMenu(controls, "Site", choicesOf(sources, "at"), draw);
  const charts = data.activities.map(({ title }) => panel(part("panels"), title));

  function draw() {
    for (const [number, activity] of data.activities.entries()) {
      const series = activity.sources.map((source) => {
        const totals = new Map();
        for (const row of rowsOf(source, { items: item(), at: site() })) {
          addTo(totals, row[source[axis()].column], row.at(-1));
        }
        return { name: source.block, totals };
      });
      const isFiltered = item() !== null || site() !== null;
      if (series.some(({ totals }) => totals.size))
        plotSeries(charts[number], series, axis() === "period" && periods);
      else sayNothing(charts[number], isFiltered ? "None, for this choice." : activity.whenEmpty);
    }
  }

  draw();
}

function plotSeries(container, series, periods) {
  const sums = new Map();
  for (const { totals } of series) totals.forEach((value, label) => addTo(sums, label, value));
  const labels = periods || largestFirst(sums).slice(0, MOST_SITE_BARS);
  const traces = series.map(({ name, totals }, number) => ({
    type: "bar",
    name: plain(name),
    visible: totals.size > 0,
    marker: { color: colour(number) },
    x: labels.map(category),
    y: labels.map((label) => totals.get(label) ?? 0),
    hovertext: labels.map((label) => `${plain(name)}, ${plain(label)}<br>${amount(totals.get(label) ?? 0)}`),
    hoverinfo: "text",
  }));
  const title = labels.length < sums.size ? `the ${labels.length} largest of ${amount(sums.size)} sites` : "";
  plot(container, traces, {
    height: 220,
    barmode: "stack",
    bargap: labels.length < 3 ? 0.6 : 0.3,
    showlegend: true,
    xaxis: { type: "category", showgrid: false, title: { text: title, font: { size: 12 } } },
  });
}
