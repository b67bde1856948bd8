// The best plan so far against the proved bound, over the time of the search.

function drawSearch(part) {
  const steps = data.overview.progress.rows
    .map(([seconds, value, bound]) => ({ seconds, value, bound }))
    .filter(({ value, bound }) => value !== null || bound !== null);
  if (steps.length < 2) return;
  const curve = (key, name, line) => ({
    type: "scatter",
    mode: steps.length > 40 ? "lines" : "lines+markers",
    name,
    x: steps.map(({ seconds }) => seconds),
    y: steps.map((step) => step[key]),
    line: { shape: "hv", ...line },
    marker: { size: 5 },
    hovertext: steps.map((step) => `${name} ${amount(step[key])}<br>after ${step.seconds.toFixed(1)} s`),
    hoverinfo: "text",
  });
  plot(part("chart"), [curve("value", "best plan", {}), curve("bound", "bound", { dash: "dot" })], {
    showlegend: true,
    xaxis: { ticksuffix: " s", rangemode: "tozero" },
    yaxis: closeUp(steps),
  });
}

/** A first plan may be so poor that the rest would be one flat line, so the axis keeps near the end. */
function closeUp(steps) {
  const { value, bound } = steps.at(-1);
  if (value === null || bound === null) return {};
  const reach = Math.max(5 * Math.abs(bound - value), 0.05 * Math.abs(value));
  const numbers = steps.flatMap((step) => [step.value, step.bound]).filter((number) => number !== null);
  const near = numbers.filter((number) => Math.abs(number - value) <= reach);
  const [low, high] = [Math.min(...near), Math.max(...near)];
  const margin = Math.max((high - low) / 8, Math.abs(value) / 1e4) || 1;
  return { range: [low - margin, high + margin] };
}
