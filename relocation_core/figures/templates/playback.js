// The player: its map, its panel and its controls.

const data = JSON.parse(document.getElementById("night").textContent);
const byId = (id) => document.getElementById(id);
const geographic = data.kind === "geographic";
const night = new Night(data);
const map = makeMap();
const stage = new Stage(map, night, data.colours);
let time = night.start, playing = false, lastFrame = null, frameAsked = false, hovered = null;

function makeMap() {
  const crs = geographic ? L.CRS.EPSG3857 : L.CRS.Simple;
  const options = { crs, minZoom: geographic ? 0 : -40, maxZoom: geographic ? 19 : 40, zoomSnap: 0 };
  const made = L.map("map", { ...options, zoomAnimation: false, scrollWheelZoom: false, preferCanvas: true });
  made.attributionControl.setPrefix(false);
  if (data.tiles) L.tileLayer(data.tiles.url, { attribution: data.tiles.attribution, maxZoom: 19 }).addTo(made);
  if (geographic) L.control.scale({ imperial: false }).addTo(made);
  if (data.streets.length) {
    L.polyline(data.streets, { color: data.colours.neutral, weight: 1, opacity: 0.35, interactive: false }).addTo(made);
    made.attributionControl.addAttribution(data.streetsCredit);
  }
  made.on("click", () => made.scrollWheelZoom.enable()).on("mouseout", () => made.scrollWheelZoom.disable());
  return made.setView(data.stations[0].at, 10);
}

function showAll() {
  if (!byId("map").clientWidth) return;
  map.invalidateSize({ animate: false });
  const bounds = L.latLngBounds(data.stations.map((station) => station.at));
  map.fitBounds(bounds, { paddingTopLeft: [30, 52], paddingBottomRight: [30, 30], animate: false, maxZoom: geographic ? 17 : 30 });
}

function write(target, text) {
  if (target.textContent !== String(text)) target.textContent = text;
}

/** Frames are drawn only while the night plays or something has changed. */
function askForFrame() {
  if (!frameAsked) requestAnimationFrame(frame);
  frameAsked = true;
}

function frame(now) {
  frameAsked = false;
  if (playing && lastFrame !== null) {
    time = Math.min(night.finish, time + (Math.min(now - lastFrame, 250) / 1000) * byId("speed").value);
    if (time === night.finish) setPlaying(false);
  }
  lastFrame = playing ? now : null;
  stage.draw(night.seek(time));
  write(byId("clock"), night.clock(time).slice(0, 5));
  write(byId("day"), night.clock(time).slice(5));
  for (const [name, count] of Object.entries(night.census())) {
    write(byId(name), count.toLocaleString("en"));
    byId(name).nextElementSibling.querySelector("span").hidden = count === 1; // the label's plural s
  }
  for (const driver of night.drivers) write(driver.status, night.doing(driver));
  byId("scrub").value = (1000 * (time - night.start)) / (night.finish - night.start);
  byId("scrub").ariaValueText = night.clock(time);
  showTip();
  if (playing) askForFrame();
}

function setPlaying(wanted) {
  playing = wanted;
  if (playing && time >= night.finish) time = night.start;
  write(byId("play"), playing ? "Pause" : "Play");
  askForFrame();
}

function showTip() {
  const tip = byId("tip");
  tip.hidden = !hovered;
  if (!hovered) return;
  const { name, cars, capacity, least, most, closed, x, y } = hovered;
  const wanted = least === most ? least : `${least} to ${most}`;
  write(tip.firstElementChild, name);
  write(tip.lastElementChild, `${cars} here, ${wanted} wanted${capacity === null ? "" : `, room for ${capacity}`}${closed ? `, closed ${closed}` : ""}`);
  tip.style.left = `${Math.max(0, Math.min(x + 14, stage.size.x - tip.offsetWidth))}px`;
  tip.style.top = `${Math.min(y + 14, stage.size.y - tip.offsetHeight)}px`;
}

function listDrivers() {
  for (const driver of night.drivers) {
    const row = element("button", "driver", byId("drivers"));
    row.style.setProperty("--driver", driver.colour);
    row.title = `Show ${driver.name} alone, or everyone again`;
    element("b", "", row, driver.number);
    const words = element("div", "", row);
    if (driver.name !== `driver ${driver.number}`) element("small", "", words, driver.name);
    driver.status = element("span", "", words);
    row.onclick = () => {
      stage.followed = stage.followed === driver ? null : driver;
      for (const each of byId("drivers").children) each.ariaPressed = Boolean(stage.followed) && each === row;
      stage.stale = true;
      askForFrame();
    };
  }
}

/** Speeds in minutes of the night per second, around the one at which the night takes about a minute. */
function listSpeeds() {
  const ladder = [1 / 60, 1 / 12, 1 / 6, 0.5, ...[1, 10, 100, 1e3, 1e4, 1e5, 1e6].flatMap((n) => [n, 2 * n, 5 * n])];
  const usual = Math.max(0, countUpTo(ladder, (night.finish - night.start) / 45) - 1);
  for (const minutes of ladder.slice(Math.max(0, usual - 3), usual + 4)) {
    const step = minutes < 1 ? `${Math.round(60 * minutes)} s` : `${minutes.toLocaleString("en")} min`;
    byId("speed").add(new Option(`${step} a second`, minutes, false, minutes === ladder[usual]));
  }
}

/** Be light or dark like the page around the frame. */
function followTheme() {
  const ink = window.frameElement ? getComputedStyle(window.frameElement).color : "rgb(0, 0, 0)";
  const dark = Number(ink.match(/\d+/g)?.[1]) > 128;
  if (dark === document.documentElement.classList.contains("dark")) return;
  document.documentElement.classList.toggle("dark", dark);
  stage.stale = true;
  askForFrame();
}

byId("play").onclick = () => setPlaying(!playing);
byId("scrub").oninput = ({ target }) => {
  time = night.start + (night.finish - night.start) * (target.value / 1000);
  askForFrame();
};
byId("enlarge").hidden = !document.fullscreenEnabled;
byId("enlarge").onclick = () =>
  document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen();
document.onfullscreenchange = () => write(byId("enlarge"), document.fullscreenElement ? "Leave full screen" : "Full screen");
document.onkeydown = (event) => {
  if (event.key !== " " || event.target.matches("button, select")) return;
  event.preventDefault();
  setPlaying(!playing);
};
map.on("move zoom resize", askForFrame);
map.on("mousemove click mouseout", ({ type, containerPoint }) => {
  hovered = type === "mouseout" || !stage.visible ? null : stage.stationNear(containerPoint);
  showTip();
});

write(byId("first"), night.clock(night.start));
write(byId("last"), night.clock(night.finish));
listDrivers();
listSpeeds();
followTheme();
setInterval(followTheme, 1000);
new ResizeObserver(showAll).observe(byId("map"));
showAll();
askForFrame();
