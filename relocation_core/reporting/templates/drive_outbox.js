/* What the phone keeps: the tour, and reports that have yet to arrive. They are sent one by one, in order. */
const PATH = location.pathname;
const KEPT_DAYS = 3, PATIENCE = 15000;
const phone = { memory: { outbox: [], failed: [] }, isOnline: true, isSyncing: false, onChange() {} };

/* Always from storage, which another tab may have changed. Without storage, this tab's memory has to do. */
function kept() {
  try {
    if (!phone.lacksStorage) phone.memory = JSON.parse(localStorage.getItem(PATH)) ?? phone.memory;
  } catch {}
  return phone.memory;
}

function keep(change) {
  const state = kept();
  change(state);
  try {
    localStorage.setItem(PATH, JSON.stringify({ ...state, changed: Date.now() }));
  } catch {
    phone.lacksStorage = true;
  }
  phone.onChange();
}

function withAnswer(stop, report) {
  return stop.id === report.stop ? { ...stop, took: report.took } : stop;
}

function send(stop, answer) {
  const id = [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("-");
  keep((state) => state.outbox.push({ id, stop: stop.id, ...answer, given: Date.now(), name: stop.name }));
  sync();
}

/* Only the server's own JSON counts as an answer. A proxy's page, or a hotspot's, is like no signal. */
async function ask(route, report) {
  const stop = new AbortController(), timer = setTimeout(() => stop.abort(), PATIENCE);
  const post = report && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(report) };
  const response = await fetch(`${PATH}/${route}`, { signal: stop.signal, cache: "no-store", ...post });
  const content = await response.json();
  clearTimeout(timer);
  if (content.ended) keep((state) => Object.assign(state, { tour: null, hasEnded: true }));
  else if (content.saved || content.stops || [400, 413].includes(response.status)) return content;
  throw new Error(content.error);
}

async function sync() {
  if (phone.isSyncing) return;
  phone.isSyncing = true;
  try {
    do {
      for (let report; (report = kept().outbox[0]); ) {
        const { given, name, ...told } = report;
        const { saved } = await ask("reports", { ...told, age: Math.max(0, (Date.now() - given) / 1000) });
        keep((state) => {
          state.outbox = state.outbox.filter(({ id }) => id !== report.id);
          if (!saved) state.failed.push(report);
          else if (state.tour) state.tour.stops = state.tour.stops.map((stop) => withAnswer(stop, report));
        });
      }
      const tour = await ask("tour"); /* it would lack an answer that was given meanwhile */
      if (!kept().outbox.length) keep((state) => Object.assign(state, { tour, hasEnded: false, seen: state.seen ?? tour.revision }));
    } while (kept().outbox.length);
    phone.isOnline = true;
  } catch {
    phone.isOnline = false;
  }
  phone.isSyncing = false;
  phone.onChange();
}

async function forgetOldNights() {
  const isOld = (key) => key.includes("/drive/") && Date.now() - JSON.parse(localStorage[key]).changed > KEPT_DAYS * 864e5;
  for (const key of Object.keys(localStorage).filter((key) => key !== PATH && isOld(key))) {
    localStorage.removeItem(key);
    await (await navigator.serviceWorker?.getRegistration(key))?.unregister();
    await window.caches?.delete(key);
  }
}

navigator.serviceWorker?.register(`${PATH}/worker.js`, { scope: PATH }).catch(() => {});
forgetOldNights().catch(() => {});
