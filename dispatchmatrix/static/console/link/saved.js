// Keeps the page that the service worker shows when the server does not answer.

const canSave = () => "caches" in window && "serviceWorker" in navigator;

async function forgetSavedPage({ page }, names = [MEMBERS_CACHE, PUBLIC_CACHE]) {
  if (!canSave()) return;
  for (const name of names) {
    if (await caches.has(name)) await (await caches.open(name)).delete(page, { ignoreVary: true });
  }
}

/** Resolves once the browser holds the page for the copy with this tag. It rejects if it cannot. */
async function savePage(settings, tag) {
  const held = await caches.match(settings.page, { ignoreVary: true });
  if (held?.headers.get("Copy-Tag") === tag) return;
  const reply = await fetch(settings.saved, { cache: "no-store", redirect: "error", headers: { Prefer: "respond-async" } });
  if (reply.status === 202) return new Promise((resolve) => setTimeout(resolve, askAgainMs())).then(() => savePage(settings, tag));
  if (!reply.headers.has("Copy-Tag")) throw new Error("The server sent no page to save.");
  const isMember = reply.headers.get("Copy-Audience") === "members";
  const [own, other] = isMember ? [MEMBERS_CACHE, PUBLIC_CACHE] : [PUBLIC_CACHE, MEMBERS_CACHE];
  await (await caches.open(own)).put(settings.page, reply);
  await forgetSavedPage(settings, [other]);
}

/** Starts the service worker, and makes this agency the one that it opens for the home page. */
async function startSaving(settings) {
  await navigator.serviceWorker.register(settings.worker);
  await navigator.serviceWorker.ready;
  await (await caches.open(PUBLIC_CACHE)).put("/lookup/", new Response(settings.page));
}
