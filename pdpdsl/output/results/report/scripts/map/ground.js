// What lies under a map's marks: outlines on a globe, or a grid on a plane.
// A point is {x, y}, with y running down. A camera is {x, y, scale, width, height}: its middle, and its pixels.

const SEA = "#e2edf6";
const LAND = "#fbfaf7";
const OUTLINE_STYLES = {
  land: { fill: LAND, stroke: "#bccbd8", width: 0.7 },
  lakes: { fill: SEA, stroke: "#bccbd8", width: 0.5 },
  states: { stroke: "#e3e2dd", width: 0.7 },
  borders: { stroke: "#c2c3c2", width: 0.9 },
};
const FINEST_OUTLINES = 2500; // pixels to a degree; nearer than this, a coast would be visibly misplaced
const KM_TO_A_DEGREE = 111.195;
const RADIAN = 180 / Math.PI;

/** Mercator's projection, which has no poles. */
function mercator(lat) {
  return -RADIAN * Math.asinh(Math.tan(clamped(lat, -85, 85) / RADIAN));
}

function onScreen({ x, y }, camera) {
  return {
    x: (x - camera.x) * camera.scale + camera.width / 2,
    y: (y - camera.y) * camera.scale + camera.height / 2,
  };
}

function boundsOf(points) {
  const bounds = { left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
  for (const { x, y } of points) {
    [bounds.left, bounds.right] = [Math.min(bounds.left, x), Math.max(bounds.right, x)];
    [bounds.top, bounds.bottom] = [Math.min(bounds.top, y), Math.max(bounds.bottom, y)];
  }
  return bounds;
}

function isInSight({ left, right, top, bottom }, { width, height }, margin = 0) {
  return right >= -margin && left <= width + margin && bottom >= -margin && top <= height + margin;
}

/** The largest of 1, 2, 5, 10, 20… that is at most this. */
function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((digit) => digit * power <= most) ?? 1);
}

/** The longitude at which to cut the globe open: in a wide gap between the sites, and best one that no lane crosses. */
function cutOf(places, links) {
  const longitudes = new Map(places.map(([echelon, label, lon]) => [memberKey(echelon, label), lon]));
  const spans = links
    .map((keys) => keys.map((key) => longitudes.get(key)))
    .filter((ends) => !ends.includes(undefined));
  const sorted = [...longitudes.values()].sort((a, b) => a - b);
  const gaps = sorted.map((west, at) => {
    const width = (sorted[at + 1] ?? sorted[0] + 360) - west;
    return { width, middle: west + width / 2 };
  });
  gaps.sort((a, b) => b.width - a.width);
  const isFree = ({ middle }) =>
    spans.every(([a, b]) => Math.abs(eastOf(middle, a) - eastOf(middle, b)) <= 180);
  return (gaps.find((gap) => gap.width > gaps[0].width / 3 && isFree(gap)) ?? gaps[0]).middle - 360;
}

/** The same longitude, in the 360 degrees that begin at the cut. */
function eastOf(cut, lon) {
  return lon - 360 * Math.floor((lon - cut) / 360);
}

/** The reverse of `encoded` in outlines/prepare.py. */
function decodedLine(text) {
  const moves = [];
  let [bits, shift] = [0, 0];
  for (const letter of text) {
    const part = letter.charCodeAt(0) - 63;
    [bits, shift] = [bits | ((part & 31) << shift), shift + 5];
    if (part >= 32) continue;
    moves.push(bits & 1 ? ~(bits >> 1) : bits >> 1);
    [bits, shift] = [0, 0];
  }
  const points = [];
  for (let at = 0, lon = 0, lat = 0; at < moves.length; at += 2) {
    [lon, lat] = [lon + moves[at], lat + moves[at + 1]];
    points.push({ x: lon / 100, y: mercator(lat / 100) });
  }
  return { points, ...boundsOf(points) };
}

function globeGround(outlines, cut) {
  const layers = Object.entries(OUTLINE_STYLES).map(([name, style]) => [
    outlines[name].map(decodedLine),
    style,
  ]);

  function trace(pen, line, camera) {
    const corner = onScreen({ x: line.left, y: line.top }, camera);
    const far = onScreen({ x: line.right, y: line.bottom }, camera);
    if (!isInSight({ left: corner.x, top: corner.y, right: far.x, bottom: far.y }, camera)) return;
    let last = onScreen(line.points[0], camera);
    pen.moveTo(last.x, last.y);
    for (const point of line.points) {
      const next = onScreen(point, camera);
      if (Math.abs(next.x - last.x) + Math.abs(next.y - last.y) < 1 && point !== line.points.at(-1)) continue;
      pen.lineTo(next.x, next.y);
      last = next;
    }
  }

  function paint(pen, camera) {
    const corner = onScreen({ x: cut, y: mercator(85) }, camera);
    const isNear = camera.scale > FINEST_OUTLINES;
    pen.rect(corner.x, corner.y, 360 * camera.scale, 2 * mercator(-85) * camera.scale);
    pen.clip();
    pen.fillStyle = isNear ? LAND : SEA;
    pen.fillRect(0, 0, camera.width, camera.height);
    for (const [lines, { fill, stroke, width }] of isNear ? [] : layers) {
      pen.beginPath();
      for (const turn of [-720, -360, 0, 360]) {
        const turned = { ...camera, x: camera.x - turn };
        for (const line of lines) trace(pen, line, turned);
      }
      Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width, lineJoin: "bevel" });
      if (fill) pen.fill("evenodd");
      pen.stroke();
    }
  }

  /** Lanes end where the world does. */
  function clip(camera) {
    const west = onScreen({ x: cut, y: 0 }, camera).x;
    return `inset(0 ${Math.max(0, camera.width - west - 360 * camera.scale)}px 0 ${Math.max(0, west)}px)`;
  }

  /** A bar of a round length. Across a wide view, the scale varies too much to give one. */
  function ruler(camera) {
    const kmToAPixel = KM_TO_A_DEGREE / Math.cosh(camera.y / RADIAN) / camera.scale;
    const km = roundStep(90 * kmToAPixel);
    return camera.height / camera.scale > 60 ? null : { text: `${amount(km)} km`, pixels: km / kmToAPixel };
  }

  return {
    project: (lon, lat) => ({ x: eastOf(cut, lon), y: mercator(lat) }),
    paint,
    ruler,
    clip,
    loneSpan: 6, // what is shown around a single site
    credit: "Outlines: Natural Earth",
  };
}

function planeGround() {
  function paint(pen, camera) {
    const step = roundStep(160 / camera.scale);
    const ticks = (middle, pixels) => {
      const first = Math.ceil((middle - pixels / 2 / camera.scale) / step);
      return Array.from({ length: pixels / camera.scale / step + 1 }, (_, at) => (first + at) * step);
    };
    const rule = (box, value, x, y) => {
      pen.fillStyle = GRID;
      pen.fillRect(...box);
      pen.fillStyle = MUTED;
      pen.fillText(amount(value), x, y);
    };
    pen.fillStyle = LAND;
    pen.fillRect(0, 0, camera.width, camera.height);
    for (const value of ticks(camera.x, camera.width)) {
      const { x } = onScreen({ x: value, y: 0 }, camera);
      rule([x, 0, 1, camera.height], value, x + 4, camera.height - 5);
    }
    for (const value of ticks(camera.y, camera.height)) {
      const { y } = onScreen({ x: 0, y: value }, camera);
      if (y < camera.height - 16) rule([0, y, camera.width, 1], -value, 4, y - 4);
    }
  }

  return {
    project: (x, y) => ({ x, y: -y }),
    paint,
    ruler: () => null,
    clip: () => "",
    loneSpan: 10,
    credit: "",
  };
}
