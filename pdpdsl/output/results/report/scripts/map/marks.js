// A map's sites, lanes and names as SVG, in pixels. Text goes in as text nodes, never as markup.

const OPENED_SIGN = "#17804d";
const ALARM = "#c8372d";
const PLAIN_MARK = "#9aa6b2";
const BEND = 0.09; // so that the lanes there and back do not cover each other
// Each of about the area of the circle with this radius.
const SHAPES = {
  circle: (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0Z`,
  square: (r) => `M${-0.89 * r} ${-0.89 * r}H${0.89 * r}V${0.89 * r}H${-0.89 * r}Z`,
  diamond: (r) => `M0 ${-1.25 * r}L${1.25 * r} 0L0 ${1.25 * r}L${-1.25 * r} 0Z`,
  triangle: (r) => `M0 ${-1.45 * r}L${1.35 * r} ${0.88 * r}H${-1.35 * r}Z`,
};

function svgElement(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** `sign` is "opened", "closed", "short" or nothing. */
function siteMark({
  x,
  y,
  radius,
  standsOut,
  site: { label = "", shape, colour, isHollow, sign, signColour },
}) {
  const edge = sign === "short" ? ALARM : isHollow ? colour : standsOut ? INK : "white";
  const body = svgElement("path", {
    d: SHAPES[shape](radius),
    fill: isHollow ? "white" : colour,
    stroke: edge,
    "stroke-width":
      sign === "short"
        ? Math.min(2.5, radius)
        : isHollow
          ? Math.min(1.8, radius / 2)
          : Math.min(1, radius / 5),
  });
  const mark = svgElement(
    "g",
    { class: "site", transform: `translate(${x} ${y})`, "aria-label": label },
    body,
  );
  if (sign === "opened" || sign === "closed") {
    const [away, turn] = [0.75 * radius + 2, sign === "closed" ? 45 : 0];
    const badge = svgElement(
      "g",
      { class: sign, transform: `translate(${away} ${-away}) rotate(${turn})`, stroke: "white" },
      svgElement("circle", { r: 5.5, fill: signColour ?? (turn ? ALARM : OPENED_SIGN) }),
      svgElement("path", { d: "M-3 0H3M0 -3V3", "stroke-width": 1.6 }),
    );
    mark.append(badge);
  }
  return mark;
}

function pointAlong({ start, end }, share) {
  const [dx, dy] = [end.x - start.x, end.y - start.y];
  const aside = 2 * BEND * share * (1 - share);
  return { x: start.x + share * dx + aside * dy, y: start.y + share * dy - aside * dx };
}

function laneMarks(curve, { opacity, hasArrow }) {
  const { start, end, width, lane } = curve;
  const [dx, dy] = [end.x - start.x, end.y - start.y];
  const control = `${start.x + dx / 2 + BEND * dy} ${start.y + dy / 2 - BEND * dx}`;
  const line = svgElement("path", {
    class: "lane",
    d: `M${start.x} ${start.y}Q${control} ${end.x} ${end.y}`,
    stroke: lane.colour,
    "stroke-width": width,
    "stroke-opacity": opacity,
    ...(lane.isDashed && { "stroke-dasharray": `${4 + width} ${3 + width / 2}` }),
    "aria-label": `${lane.from.label} → ${lane.to.label}`,
  });
  if (!hasArrow || Math.hypot(dx, dy) < 36 + 3 * width) return [line];
  const [middle, size] = [pointAlong(curve, 0.5), 3 + 0.6 * width];
  const arrow = svgElement("path", {
    d: `M${size} 0L${-size} ${size}V${-size}Z`,
    transform: `translate(${middle.x} ${middle.y}) rotate(${Math.atan2(dy, dx) * RADIAN})`,
    fill: lane.colour,
    "fill-opacity": Math.min(1, 1.6 * opacity),
  });
  return [arrow, line];
}

function distanceToCurve(curve, { x, y }) {
  const [dx, dy] = [curve.end.x - curve.start.x, curve.end.y - curve.start.y];
  const share = ((x - curve.start.x) * dx + (y - curve.start.y) * dy) / (dx * dx + dy * dy || 1);
  const near = pointAlong(curve, clamped(share, 0, 1));
  return Math.hypot(near.x - x, near.y - y);
}

function nameMark({ text, x, y, site }) {
  return svgElement("text", { x, y, class: site.isMajor ? "major" : "" }, text);
}

/** A shape for each echelon. Those that only take goods are round, and minor. */
function echelonLooks(echelons, isMajor) {
  const majors = echelons.filter(isMajor);
  const shapeOf = (echelon) => ["square", "diamond", "triangle"][majors.indexOf(echelon) % 3] ?? "circle";
  return new Map(
    echelons.map((echelon, number) => [
      echelon,
      { shape: shapeOf(echelon), colour: colour(number), isMajor: majors.includes(echelon) },
    ]),
  );
}

/** One entry of a legend. `sample` is a site's looks with a `radius`, or a lane's with a `width`. */
function legendEntry(text, sample) {
  const { radius = 5.5, width = 3 } = sample;
  const size = sample.shape ? 2 * radius + 8 : 26;
  const dashes = sample.isDashed ? "6 3" : "none";
  const mark = sample.shape
    ? siteMark({ x: size / 2, y: 10, radius, site: sample })
    : svgElement("path", {
        d: "M1 10H25",
        stroke: sample.colour,
        "stroke-width": width,
        "stroke-dasharray": dashes,
      });
  return element("span", {}, svgElement("svg", { width: size, height: 20, "aria-hidden": true }, mark), text);
}

/** `scales.sites` and `scales.lanes` map each set of items to the units of a size of 1. */
function scaleEntries(scales, { major, minor, largestMinor }, widest) {
  const entries = (scale, share, remark, looksOf) =>
    [...scale].map(([set, most]) => {
      const units = roundStep(share * most);
      const text = `${brief(units)} ${units === 1 ? "unit" : "units"}${scales.sites.size > 1 ? ` of ${set}` : ""}`;
      return legendEntry(text + remark, { colour: PLAIN_MARK, ...looksOf(units / most) });
    });
  const disc = (radius) => (size) => ({ shape: "circle", radius: radius * Math.sqrt(size) });
  return [
    ...entries(scales.sites, 0.5, "", disc(major)),
    ...(minor > major ? entries(scales.sites, largestMinor, " at a customer", disc(minor)) : []),
    ...entries(scales.lanes, 1, "", (size) => ({ width: widest * size })),
  ];
}
