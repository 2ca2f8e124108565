/* The driver's page. All text from the server is shown as text. */
const POLL = 10000, SECOND_TAP = 700; /* ms */
const $ = (id) => document.getElementById(id);
const say = (id, ...lines) => {
  const words = lines.flat().filter(Boolean).join("\n");
  if ($(id).textContent !== words) $(id).textContent = words; /* or a screen reader would read it again */
};
const isAnswered = (stop) => stop.took !== undefined;
let night = {}; /* what is shown */
let other = null; /* while another number is entered: its stop, `took`, and `standing` once that is changed */

function count(number) {
  return `${Math.abs(number)} ${night.tour.vehicle}${Math.abs(number) === 1 ? "" : "s"}`;
}

function deed({ took }) {
  return took ? `${took > 0 ? "took" : "dropped"} ${Math.abs(took)}` : "skipped";
}

/* The next stop, and what of its work can be done with what is really aboard. */
function reckon({ tour, outbox }) {
  const stops = tour.stops.map((stop) => outbox.reduce(withAnswer, stop));
  const place = stops.findLastIndex(isAnswered) + 1, next = stops[place];
  const sum = stops.slice(0, place).reduce((load, stop) => load + (stop.took ?? stop.take), tour.aboard);
  const aboard = Math.min(Math.max(0, sum), tour.capacity);
  const possible = next && Math.min(Math.max(next.take, -aboard), tour.capacity - aboard);
  return { tour, stops, place, next, last: stops[place - 1], aboard, possible };
}

function draw() {
  const state = kept(), waiting = state.outbox.length;
  night = state.tour ? reckon(state) : {};
  const { tour, next, last } = night;
  if (other?.stop !== next?.id) other = null;
  const unsent = `${waiting} report${waiting === 1 ? "" : "s"}`;
  const offline = waiting ? `No signal: ${unsent} kept` : "No signal";
  say("signal", state.hasEnded ? "" : !phone.isOnline ? offline : waiting ? `Sending ${unsent}` : tour && "All sent");
  $("signal").className = phone.isOnline ? "" : "waiting";
  drawNews(state);
  drawCard(state);
  $("all").hidden = !tour?.stops.length || Boolean(other);
  const isBusy = Boolean(other) || !$("news").hidden; /* a revision may have changed the stop under the finger */
  $("answers").hidden = !next || isBusy;
  $("last").hidden = !last || isBusy;
  $("other").hidden = !other;
  if (!tour) return;
  say("driver", tour.driver);
  say("done", night.possible ? `Done: ${deed({ took: night.possible })}` : "Nothing to do here");
  say("last-words", last && `${last.name}: ${deed(last)}`);
  drawList();
  if (other) drawOther();
}

function drawNews({ tour, seen, failed, outbox, hasEnded }) {
  const lines = [...failed, ...(hasEnded ? outbox : [])].map((report) => `Not delivered, so tell the planner: ${report.name}, ${report.undo ? "taken back" : deed(report)}.`);
  if (tour && tour.revision !== seen) {
    const news = tour.news.filter(([number]) => number > seen).map(([number, words]) => `Revision ${number}: ${words}`);
    lines.push(...(tour.revision < seen ? ["The planner has gone back to an earlier plan."] : news));
  }
  say("news-words", lines);
  $("news").hidden = !lines.length;
}

function drawCard({ hasEnded }) {
  const { tour, next, stops, place, aboard, possible } = night;
  const stop = next ?? tour?.end, isShort = next && possible !== next.take;
  const load = tour && `You have ${count(aboard)} aboard.`;
  const nothing = hasEnded ? "This link has ended" : tour ? "No more stops" : phone.isOnline ? "Loading" : "Open this once with a signal";
  say("when", next ? `${next.number ? `Stop ${next.number}` : "Start"} · ${next.time} · ${stops.length - place} to go` : stop && `Last of all, by ${stop.time}`);
  say("before", !other && stop?.before);
  $("before").className = stop?.breaks?.length ? "break" : "";
  say("place", stop?.name ?? nothing);
  say("work", next ? !other && `${next.take > 0 ? "Take" : "Drop"} ${count(possible)}` : stop && "Finish here");
  $("work").className = next?.take < 0 ? "drop" : "";
  const afterwards = next && `Afterwards ${Math.max(0, next.standing + next.take - possible)} should stand there.`;
  const rest = next && (stops[place + 1] ?? tour.end)?.breaks?.length && "A break comes after this stop.";
  const words = [isShort && `${Math.abs(next.take)} were planned.`, afterwards, load, rest, tour && !next && aboard && "Ask the planner where to leave them."];
  say("after", hasEnded ? "Ask the planner for a new one." : !other && words.filter(Boolean).join(" "));
  say("note", !other && [stop?.note, stop?.remark]);
  $("directions").hidden = (stop?.lat ?? null) === null || Boolean(other);
  if (stop) $("directions").href = `https://www.google.com/maps/dir/?api=1&destination=${Number(stop.lat)},${Number(stop.lon)}`;
}

function drawList() {
  const { tour, stops, place } = night;
  say("all-title", `All ${stops.length} stops${tour.since ? ` from ${tour.since}` : ""}`);
  say("night", tour.night, tour.working_time);
  const breaks = (stop) => (stop?.breaks ?? []).map((textContent) => Object.assign(document.createElement("li"), { textContent, className: "break" }));
  $("list").replaceChildren(...stops.flatMap((stop, row) => {
    const [item, small] = ["li", "small"].map((tag) => document.createElement(tag));
    const planned = `${stop.take > 0 ? "take" : "drop"} ${Math.abs(stop.take)}`;
    small.textContent = isAnswered(stop) ? `✓ ${deed(stop)}` : row < place ? `${planned}, no report` : planned;
    item.append(`${stop.time} ${stop.name}`, small);
    return [...breaks(stop), item];
  }), ...breaks(tour.end));
}

function drawOther() {
  const { next } = night;
  say("took-label", `${next.take > 0 ? "Taken" : "Dropped"} (${Math.abs(next.take)} planned)`);
  say("took", String(other.took));
  say("standing", String(other.standing ?? Math.max(0, next.standing + next.take - Math.sign(next.take) * other.took)));
}

/* The next stop's buttons appear under the same finger, so they rest for a moment. */
function answer(stop, told) {
  const buttons = document.querySelectorAll("footer button");
  for (const button of buttons) button.disabled = true;
  setTimeout(() => buttons.forEach((button) => (button.disabled = false)), SECOND_TAP);
  other = null;
  send(stop, told);
  document.querySelector("main").scrollTo(0, 0);
}

$("done").onclick = () => answer(night.next, { took: night.possible });
$("skip").onclick = () => answer(night.next, { took: 0 });
$("undo").onclick = () => answer(night.last, { undo: true });
$("another").onclick = () => {
  other = { stop: night.next.id, took: Math.abs(night.possible) };
  $("remark").value = "";
  draw();
};
$("cancel").onclick = () => ((other = null), draw());
for (const button of document.querySelectorAll("[data-of]")) {
  button.onclick = () => {
    const { of, by } = button.dataset, most = of === "took" ? night.tour.capacity : 9999;
    other[of] = Math.min(Math.max(0, Number($(of).textContent) + Number(by)), most);
    draw();
  };
}
$("other").onsubmit = (event) => {
  event.preventDefault();
  answer(night.next, { took: Math.sign(night.next.take) * other.took, standing: other.standing, note: $("remark").value });
};
$("news-seen").onclick = () => keep((state) => Object.assign(state, { seen: state.tour?.revision, failed: [] }, state.hasEnded && { outbox: [] }));

phone.onChange = draw;
addEventListener("storage", draw);
addEventListener("online", sync);
document.addEventListener("visibilitychange", () => document.hidden || sync());
setInterval(sync, POLL);
draw();
sync();
