// Mouse, fingers and keys on a map. A plain wheel scrolls the page, so that the map does not trap the reader.

const STEADY_CLICK = 5; // pixels
const ARROW_KEYS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
const ZOOM_KEYS = new Map([
  ["+", 2],
  ["=", 2],
  ["-", 0.5],
]);

/** Calls `pan(dx, dy)`, `zoom(factor, point)`, `point(point)` and `pick(point)`. A null point is nowhere. */
function followGestures(surface, { pan, zoom, point, pick }) {
  const pressed = new Map();
  let travelled = 0;

  function placeOf({ clientX, clientY }) {
    const { left, top } = surface.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  surface.onpointerdown = (event) => {
    if (event.button) return;
    if (!pressed.size) travelled = 0;
    pressed.set(event.pointerId, placeOf(event));
    surface.setPointerCapture(event.pointerId);
  };
  surface.onpointermove = (event) => {
    const [last, now] = [pressed.get(event.pointerId), placeOf(event)];
    if (!last) return point(now);
    const other = [...pressed.values()].find((one) => one !== last);
    pressed.set(event.pointerId, now);
    travelled += Math.hypot(now.x - last.x, now.y - last.y);
    if (travelled < STEADY_CLICK) return;
    pan((now.x - last.x) / pressed.size, (now.y - last.y) / pressed.size);
    const spread = ({ x, y }) => Math.hypot(x - other.x, y - other.y) || 1;
    if (other) zoom(spread(now) / spread(last), { x: (now.x + other.x) / 2, y: (now.y + other.y) / 2 });
  };
  surface.onpointerup = (event) => {
    if (pressed.delete(event.pointerId) && travelled < STEADY_CLICK) pick(placeOf(event));
  };
  surface.onpointercancel = (event) => pressed.delete(event.pointerId);
  surface.onpointerleave = (event) => event.pointerType === "touch" || point(null);
  surface.ondblclick = (event) => zoom(2, placeOf(event));
  surface.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-clamped(event.deltaY, -40, 40) / 100), placeOf(event));
  };
  surface.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROW_KEYS) pan(...ARROW_KEYS[event.key]);
    else if (ZOOM_KEYS.has(event.key)) zoom(ZOOM_KEYS.get(event.key));
    else if (event.key === "Escape") pick(null);
    else return;
    event.preventDefault();
  };
}
