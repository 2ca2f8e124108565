/* Keeps the driver's page, so that it opens with no signal. It handles nothing else. */
const PAGE = new URL(registration.scope).pathname;
const PATIENCE = 3000; /* ms, for a weak signal */

addEventListener("install", (event) => event.waitUntil(caches.open(PAGE).then((cache) => cache.add(PAGE)).then(() => skipWaiting())));
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  if (event.request.mode === "navigate" && new URL(event.request.url).pathname === PAGE) event.respondWith(page());
});

async function page() {
  const cache = await caches.open(PAGE);
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE));
  const fresh = await Promise.race([fetch(PAGE).catch(() => {}), late]);
  if (!fresh?.ok || fresh.redirected) return (await cache.match(PAGE)) ?? fresh ?? Response.error();
  await cache.put(PAGE, fresh.clone());
  return fresh;
}
