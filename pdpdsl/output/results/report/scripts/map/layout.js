// Where a map's marks go and how large they are. A spot is a site on the screen, and a curve is a lane.

const FEW_MARKS = 150; // have room for arrows, and for the names of customers
const MOST_NAMES = 70;
const PIXELS_TO_A_NAME = 5000;
const LONGEST_NAME = 24;
const MOST_INK = 0.05; // the share of the map that sites may cover, and lanes too

function largestRadius(camera) {
  return clamped(camera.width / 50, 10, 16);
}

/** Gives the spots in sight, from the bottom up, and the radius of a size of 1 for major and minor sites. */
function laidOutSites(sites, points, camera) {
  const spots = sites
    .map((site) => ({ site, ...onScreen(points.get(site.key), camera) }))
    .filter((spot) => isInSight(boundsOf([spot]), camera, 20));
  const area = camera.width * camera.height;
  const ink = spots.reduce((sum, { site }) => sum + Math.PI * site.size, 0);
  const major = Math.min(largestRadius(camera), Math.sqrt((MOST_INK * area) / ink));
  const smallest = clamped(Math.sqrt(area / spots.length) / 12, 1, 4);
  const isCrowd = spots.length > FEW_MARKS;
  // Beside the depots that serve them, customers would all be dots, so they get a scale of their own.
  const largestMinor = sites.reduce((most, site) => (site.isMajor ? most : Math.max(most, site.size)), 0);
  const minor =
    isCrowd && largestMinor ? Math.max(major, Math.min(7, 3 * smallest) / Math.sqrt(largestMinor)) : major;
  const isMajorRare = spots.filter(({ site }) => site.isMajor).length <= FEW_MARKS;
  for (const spot of spots) {
    const { isMajor, size } = spot.site;
    spot.standsOut = isCrowd && isMajor && isMajorRare;
    const least = isMajor && isMajorRare ? Math.min(5, 3 + smallest) : smallest;
    spot.radius = Math.max(least, (isMajor ? major : minor) * Math.sqrt(size));
  }
  spots.sort((a, b) => a.standsOut - b.standsOut || b.radius - a.radius);
  return { spots, major, minor, largestMinor };
}

/** A lane goes the shorter way round a globe. If that is over the cut, it leaves at one edge and enters at the other. */
function curvesOf(lane, points, camera, isGlobe) {
  const [from, to] = [points.get(lane.from.key), points.get(lane.to.key)];
  const turn = isGlobe && Math.abs(to.x - from.x) > 180 ? 360 * Math.sign(to.x - from.x) : 0;
  return (turn ? [0, turn] : [0]).map((shift) => ({
    lane,
    start: onScreen({ x: from.x + shift, y: from.y }, camera),
    end: onScreen({ x: to.x + shift - turn, y: to.y }, camera),
  }));
}

/** Gives the curves in sight, and the width of a size of 1. */
function laidOutLanes(lanes, points, camera, isGlobe) {
  const curves = lanes
    .flatMap((lane) => curvesOf(lane, points, camera, isGlobe))
    .filter((curve) => isInSight(boundsOf([curve.start, pointAlong(curve, 0.5), curve.end]), camera, 20));
  const lengthOf = ({ start, end }) => Math.min(camera.width, Math.hypot(end.x - start.x, end.y - start.y));
  const ink = curves.reduce((sum, curve) => sum + curve.lane.size * lengthOf(curve), 0);
  const widest = clamped((MOST_INK * camera.width * camera.height) / ink, 1.5, 0.65 * largestRadius(camera));
  const thinnest = curves.length > FEW_MARKS ? 0.6 : 1.2;
  for (const curve of curves) curve.width = Math.max(thinnest, curve.lane.size * widest);
  return { curves, widest };
}

/** Gives {text, x, y, site} for as many of the chief spots as have room, each on its side with the fewest lanes. */
function laidOutNames(spots, curves, camera, chosenKey, widthOf) {
  const rank = ({ site }) =>
    4 * (site.key === chosenKey) + 2 * site.isMajor + site.size + (site.sign ? 0.2 : 0);
  const most = Math.min(MOST_NAMES, (camera.width * camera.height) / PIXELS_TO_A_NAME);
  const named = spots
    .filter(({ site }) => spots.length <= FEW_MARKS || site.isMajor || site.key === chosenKey)
    .sort((a, b) => rank(b) - rank(a))
    .slice(0, most);
  const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const isInside = ({ left, top, right, bottom }) =>
    left > 0 && top > 0 && right < camera.width && bottom < camera.height - 16;
  const taken = named.map(({ x, y, radius, site }) => {
    const badge = site.sign ? 5 : 0;
    return { left: x - radius, right: x + radius + badge, top: y - radius - badge, bottom: y + radius };
  });
  const widest = curves.slice(0, FEW_MARKS);
  const inkUnder = ({ left, right, top }) => {
    const probes = [left + 4, (left + right) / 2, right - 4].map((x) => ({ x, y: top + 7 }));
    const isUnder = (curve) => probes.some((probe) => distanceToCurve(curve, probe) < 7 + curve.width / 2);
    return widest.filter(isUnder).reduce((sum, { width }) => sum + width, 0);
  };
  return named.flatMap(({ x, y, radius, site }) => {
    const letters = [...site.label];
    const text =
      letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : site.label;
    const [width, away, badge] = [widthOf(text, site), 1.2 * radius + 3, site.sign ? 5 : 0];
    const [box] = [
      [x + away + badge, y - 7],
      [x - away - width, y - 7],
      [x - width / 2, y + away - 1],
      [x - width / 2, y - away - badge - 13],
    ]
      .map(([left, top]) => ({ left, top, right: left + width, bottom: top + 14 }))
      .filter((one) => isInside(one) && !taken.some((other) => overlap(one, other)))
      .sort((a, b) => inkUnder(a) - inkUnder(b));
    if (!box) return [];
    taken.push(box);
    return { text, x: box.left + width / 2, y: box.top + 11, site };
  });
}

/** The site at a point, and any others at the very same place. */
function sitesAt(spots, { x, y }, reach) {
  const distance = (spot) => Math.hypot(spot.x - x, spot.y - y);
  const near = spots.filter((spot) => distance(spot) <= spot.radius + reach);
  const top =
    near.findLast((spot) => distance(spot) <= spot.radius) ??
    near.sort((a, b) => distance(a) - distance(b))[0];
  const beside = near.filter((spot) => spot !== top && Math.hypot(spot.x - top.x, spot.y - top.y) < 1);
  return top ? [top, ...beside].map(({ site }) => site) : [];
}

/** The nearest lane at a point, and any others that run between the very same places. */
function lanesAt(curves, point, reach) {
  const hits = curves
    .map((curve) => ({ curve, distance: distanceToCurve(curve, point) }))
    .filter(({ curve, distance }) => distance <= curve.width / 2 + reach)
    .sort((a, b) => a.distance - b.distance);
  return hits.filter(({ distance }) => distance === hits[0].distance).map(({ curve }) => curve.lane);
}
