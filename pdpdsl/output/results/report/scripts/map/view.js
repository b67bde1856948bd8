// A map that any page can fill. It knows places and looks, and nothing of plans.
//
// A site is {key, label, size, shape, colour, isHollow, sign, signColour, isMajor, tip}, with a `key` from `memberKey`.
// A lane is {from, to, size, colour, isDashed, tip}, between two sites. Sizes run from 0 to 1.
// `tip()` gives the lines of a hover, and the first is its title.

const MOST_LANES = 5000;
const MOST_TIPS = 3;
const REST = 120; // ms
const REACH = 4; // pixels by which a pointer may miss

/**
 * `part` finds the parts of templates/map.html. The ground comes from `ground_of` in map.py, and `links` has the
 * two keys of every lane that may be shown. Gives the function that shows a scene.
 */
function mapView(part, { places, outlines }, links) {
  const [frame, surface, tip] = ["map", "surface", "tip"].map(part);
  const [canvas, laneLayer, siteLayer, nameLayer] = surface.children;
  const pen = canvas.getContext("2d");
  const { fontFamily } = getComputedStyle(frame);
  const ground = outlines ? globeGround(outlines, cutOf(places, links)) : planeGround();
  const points = new Map(
    places.map(([echelon, label, ...at]) => [memberKey(echelon, label), ground.project(...at)]),
  );
  const chosen = siteMenu(part("controls"), places, showChosenSite);
  let scene, camera, home, drawn, waiting;
  let [spots, curves] = [[], []];

  const isLit = ({ from, to }) => [null, from.key, to.key].includes(chosen.key);

  function fitted(shown, width, height) {
    const { left, right, top, bottom } = boundsOf(shown);
    const margin = clamped(width / 14, 30, 50);
    const fit = Math.min((width - 2 * margin) / (right - left), (height - 2 * margin) / (bottom - top));
    const scale = fit < Infinity ? fit : (home?.scale ?? width / ground.loneSpan);
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale, width, height };
  }

  function resize() {
    const width = frame.clientWidth;
    if (!width || width === camera?.width) return;
    const { left, right, top, bottom } = boundsOf(points.values());
    const wanted = (width * (bottom - top)) / (right - left) + 60 || 0;
    const height = Math.round(Math.min(640, clamped(wanted, Math.max(300, 0.4 * width), 1.3 * width)));
    const wasHome = camera === home;
    frame.style.height = `${height}px`;
    home = fitted(points.values(), width, height);
    camera = wasHome ? home : { ...camera, width, height };
    draw();
  }

  /** A crowd is slow to draw, so its picture is only shifted until the camera rests. */
  function moveTo(next) {
    camera = next;
    tip.hidden = true;
    const { x, y } = onScreen(drawn, camera);
    const shift = `translate(${x - camera.width / 2}px, ${y - camera.height / 2}px) scale(${camera.scale / drawn.scale})`;
    for (const layer of surface.children) layer.style.transform = shift;
    clearTimeout(waiting);
    waiting = setTimeout(draw, spots.length + curves.length > 4 * FEW_MARKS ? REST : 0);
  }

  function pan(dx, dy) {
    moveTo({ ...camera, x: camera.x - dx / camera.scale, y: camera.y - dy / camera.scale });
  }

  function zoom(factor, { x, y } = { x: camera.width / 2, y: camera.height / 2 }) {
    const least = outlines ? Math.min(home.scale, camera.width / 360) : home.scale / 4;
    const scale = clamped(camera.scale * factor, least, Math.max(camera.scale, home.scale * 1e4));
    const shift = 1 / camera.scale - 1 / scale;
    const [dx, dy] = [(x - camera.width / 2) * shift, (y - camera.height / 2) * shift];
    moveTo({ ...camera, x: camera.x + dx, y: camera.y + dy, scale });
  }

  function drawGround() {
    const sharpness = Math.max(2, devicePixelRatio); // for paper too
    Object.assign(canvas, { width: camera.width * sharpness, height: camera.height * sharpness });
    pen.scale(sharpness, sharpness);
    pen.font = `11px ${fontFamily}`;
    ground.paint(pen, camera);
    laneLayer.style.clipPath = ground.clip(camera);
    const ruler = ground.ruler(camera);
    Object.assign(part("ruler"), { hidden: !ruler, textContent: ruler?.text ?? "" });
    part("ruler").style.width = `${ruler?.pixels}px`;
  }

  function drawLanes(seen) {
    const lit = seen.filter(({ lane }) => isLit(lane));
    const dimmed = seen.slice(0, MOST_LANES).filter(({ lane }) => !isLit(lane));
    curves = lit.slice(0, MOST_LANES);
    const hasArrow = curves.length <= FEW_MARKS;
    fill(laneLayer, [
      ...dimmed.flatMap((curve) => laneMarks(curve, { opacity: 0.12 })),
      ...curves.flatMap((curve) => laneMarks(curve, { opacity: 0.55, hasArrow })).reverse(),
    ]);
    const text = `The ${amount(MOST_LANES)} busiest of ${amount(lit.length)} lanes are drawn.`;
    part("crowded").textContent =
      lit.length > MOST_LANES ? `${text} Zoom in or choose a site for the rest.` : "";
  }

  function widthOf(text, { isMajor }) {
    pen.font = `${isMajor ? 600 : 400} 12px ${fontFamily}`;
    return pen.measureText(text).width;
  }

  function draw() {
    if (!scene || !camera) return;
    clearTimeout(waiting);
    drawn = camera;
    for (const layer of surface.children) layer.style.transform = "";
    const lanes = laidOutLanes(scene.lanes, points, camera, Boolean(outlines));
    const sites = laidOutSites(scene.sites, points, camera);
    spots = sites.spots;
    drawGround();
    drawLanes(lanes.curves);
    fill(siteLayer, spots.map(siteMark));
    fill(nameLayer, laidOutNames(spots, curves, camera, chosen.key, widthOf).map(nameMark));
    fill(part("legend"), [...scene.legend, ...scaleEntries(scene.scales, sites, lanes.widest)]);
    surface.style.touchAction = camera === home ? "pan-y" : "none";
  }

  function point(at) {
    if (drawn !== camera) return;
    const sites = at ? sitesAt(spots, at, REACH) : [];
    surface.style.cursor = sites.length ? "pointer" : "";
    showTip(tip, at && !sites.length ? lanesAt(curves, at, REACH) : sites, at, camera);
  }

  /** A click on a site chooses it, and one on the bare ground chooses none. */
  function pick(at) {
    if (drawn !== camera) draw();
    const [site] = at ? sitesAt(spots, at, REACH) : [];
    if (site || !at || !lanesAt(curves, at, REACH).length) chosen.key = site?.key ?? null;
    draw();
    point(at);
  }

  function showChosenSite() {
    const { key } = chosen;
    const keys = [key, ...scene.lanes.filter(isLit).flatMap(({ from, to }) => [from.key, to.key])];
    camera =
      key === null
        ? home
        : fitted(
            keys.map((one) => points.get(one)),
            camera.width,
            camera.height,
          );
    draw();
    showTip(
      tip,
      scene.sites.filter((site) => site.key === key),
      { x: -6, y: -6 },
      camera,
    );
  }

  /** `legend` has entries from `legendEntry`. `scales` has the units of a size of 1, as `scaleEntries` takes them. */
  function show({ sites, lanes, legend, scales }) {
    const isPlaced = ({ key }) => points.has(key);
    const placed = lanes
      .filter(({ from, to }) => isPlaced(from) && isPlaced(to))
      .sort((a, b) => b.size - a.size);
    scene = { sites: sites.filter(isPlaced), lanes: placed, legend, scales };
    part("unplaced").textContent = unplacedText(
      sites.filter((site) => !isPlaced(site)),
      lanes.length - placed.length,
    );
    tip.hidden = true;
    draw();
  }

  part("credit").textContent = ground.credit;
  part("zoom-in").onclick = () => zoom(2);
  part("zoom-out").onclick = () => zoom(0.5);
  part("whole").onclick = () => moveTo(home);
  followGestures(surface, { pan, zoom, point, pick });
  resize();
  new ResizeObserver(() => requestAnimationFrame(resize)).observe(frame);
  return show;
}

/** Unlike a spread of arguments, this takes any number of children. */
function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) parent.append(child);
}

/** Gives an object whose `key` is that of the chosen site, or null. */
function siteMenu(controls, places, onChange) {
  const select = element("select", { ariaLabel: "Site" }, element("option", {}, "all"));
  const keys = [null];
  let key = null;
  for (const [echelon, members] of groupedBy(places, ([echelon]) => echelon)) {
    const group = select.appendChild(element("optgroup", { label: echelon }));
    for (const label of members.map(([, label]) => label).sort(naturalOrder)) {
      group.append(element("option", {}, label));
      keys.push(memberKey(echelon, label));
    }
  }
  select.onchange = () => {
    key = keys[select.selectedIndex];
    onChange();
  };
  controls.append(element("label", {}, "Site", select));
  return {
    get key() {
      return key;
    },
    set key(next) {
      key = next;
      select.selectedIndex = keys.indexOf(key);
    },
  };
}

function showTip(tip, found, point, { width, height }) {
  tip.hidden = !found.length;
  if (tip.hidden) return;
  const paragraphs = found.slice(0, MOST_TIPS).map((one) => {
    const [title, ...lines] = one.tip();
    return element("p", {}, element("b", {}, title), ...lines.map((line) => element("span", {}, line)));
  });
  if (found.length > MOST_TIPS)
    paragraphs.push(element("p", {}, `and ${amount(found.length - MOST_TIPS)} more here`));
  fill(tip, paragraphs);
  const beside = (at, size, room) =>
    clamped(at + 14 + size < room ? at + 14 : at - 14 - size, 0, room - size);
  tip.style.left = `${beside(point.x, tip.offsetWidth, width)}px`;
  tip.style.top = `${beside(point.y, tip.offsetHeight, height)}px`;
}

function unplacedText(sites, laneCount) {
  if (!sites.length) return "";
  const names = sites.slice(0, 3).map(({ label }) => label);
  const more = sites.length > 3 ? ` and ${amount(sites.length - 3)} more` : "";
  const lanes = laneCount ? `, with ${amount(laneCount)} ${laneCount === 1 ? "lane" : "lanes"}` : "";
  return `Not drawn for lack of a place: ${names.join(", ")}${more}${lanes}.`;
}
