"use strict";
const explorer = JSON.parse(element("explorer-data").textContent);
const MISSING = 65535;

function bytes(text) {
  const raw = atob(text);
  const array = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) array[i] = raw.charCodeAt(i);
  return array;
}

// Row `row` of a signal that report/run.py packed into 16 bits a value.
function unpack(signal, row, length) {
  signal.levels ??= new Uint16Array(bytes(signal.data).buffer);
  const levels = signal.levels.subarray(row * length, (row + 1) * length);
  return Array.from(levels, (level) => (level === MISSING ? null : signal.low + level * signal.step));
}

const winds = bytes(explorer.winds);

// Each rotor is a line through its hub, square to its heading.
function turnRotors(frame) {
  const [, { x, y }, rotors] = figures.map.data;
  const angles = unpack(explorer.headings, frame, explorer.turbines).map((angle) => (angle * Math.PI) / 180);
  const ends = (hub, half) => [hub - half, hub + half, null];
  rotors.x = angles.flatMap((angle, n) => ends(x[n], explorer.radii[n] * Math.cos(angle)));
  rotors.y = angles.flatMap((angle, n) => ends(y[n], -explorer.radii[n] * Math.sin(angle)));
}

function showFrame() {
  const frame = element("frame").valueAsNumber;
  const signal = explorer.colours[element("colour").value];
  const [wakes, turbines] = figures.map.data;
  const size = winds.length / explorer.frames.length;
  const speed = (level) => explorer.lows[frame] + level * explorer.steps[frame];
  wakes.z = [];
  for (let start = frame * size; start < (frame + 1) * size; start += explorer.width) {
    wakes.z.push(Array.from(winds.subarray(start, start + explorer.width), speed));
  }
  turnRotors(frame);
  const color = unpack(signal, frame, explorer.turbines);
  Object.assign(turbines.marker, { color, cmin: signal.low, cmax: signal.high, cauto: false });
  turbines.marker.colorbar.title.text = `${signal.label} (${signal.unit})`;
  const time = explorer.frames[frame].toLocaleString("en");
  element("clock").value = `${time} s, wind from ${explorer.directions[frame].toFixed(0)}°`;
  return draw("map");
}

// The map keeps the farm's proportions, with its colour bars beside it, or below on a phone.
function fitMap() {
  const { data: [wakes, turbines], layout } = figures.map;
  const aspect = winds.length / explorer.frames.length / explorer.width ** 2;
  const room = Math.max(element("map").parentElement.clientWidth - 40, 280);
  const narrow = room < 600;
  const [sides, below] = narrow ? [60, 148] : [170, 82];
  const height = Math.min((room - sides) * aspect, 560);
  layout.width = narrow ? room + 20 : height / aspect + sides;
  layout.height = Math.max(height, narrow ? 160 : 260) + below;
  turbines.marker.size = Math.max(3, Math.min(12, 0.14 * height / Math.sqrt(aspect * explorer.turbines)));
  element("map").style.width = `${layout.width}px`;
  [turbines.marker.colorbar, wakes.colorbar].forEach((bar, place) => {
    const across = { orientation: "h", x: 0.22 + 0.54 * place, y: 0, yref: "container", yanchor: "bottom" };
    const upright = { orientation: "v", x: 1.02, y: 0.76 - 0.52 * place, yref: "paper", yanchor: "middle" };
    Object.assign(bar, narrow ? across : upright).title.side = narrow ? "bottom" : "right";
  });
  layout.margin = { t: 30, b: below - 30 };
}

// In a mixed farm, a turbine may lack a signal that others have.
function noteMissingSignals() {
  const { data, layout } = figures.signals;
  layout.annotations = [];
  for (const axis of new Set(data.map((trace) => trace.yaxis))) {
    const given = data.some((trace) => trace.yaxis === axis && trace.y.some((y) => y !== null));
    Object.assign(layout[axis.replace("y", "yaxis")], { showticklabels: given, showgrid: given });
    const place = { xref: "paper", yref: `${axis} domain`, x: 0.5, y: 0.5, showarrow: false };
    if (!given) layout.annotations.push({ ...place, text: "Not given by this turbine", opacity: 0.6 });
  }
}

function showTurbine() {
  const time = explorer.time;
  const x = explorer.thinned ? [...time, ...[...time].reverse()] : time;
  for (const trace of figures.signals.data) {
    trace.x = x;
    trace.y = unpack(explorer.series[trace.meta], element("turbine").selectedIndex, x.length);
    trace.fill = explorer.thinned ? "toself" : "none";
    trace.hoveron = "points";
  }
  noteMissingSignals();
  return draw("signals");
}

async function mountMap() {
  Plotly.purge("map"); // it would keep the margins of the colour bars' former places
  fitMap();
  (await showFrame()).on("plotly_click", (event) => {
    element("turbine").selectedIndex = event.points[0].pointIndex;
    showTurbine();
    element("turbine").scrollIntoView({ behavior: "smooth" });
  });
}

let player = null;
function togglePlay() {
  const slider = element("frame");
  const advance = () => {
    slider.value = (slider.valueAsNumber + 1) % explorer.frames.length;
    showFrame();
  };
  player = player ? clearInterval(player) : setInterval(advance, 300);
  element("play").textContent = player ? "Pause" : "Play";
}

element("frame").oninput = element("colour").onchange = showFrame;
element("turbine").onchange = showTurbine;
element("play").onclick = togglePlay;
draw("power");
if (figures.logged) draw("logged");
for (const trace of figures.loads?.data ?? []) trace.hovertext = figures.map.data[1].text;
if (figures.loads) draw("loads");
showTurbine();
mountMap();
let windowWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== windowWidth) mountMap();
  windowWidth = innerWidth;
});
