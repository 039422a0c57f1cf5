"use strict";
// Shows an agency's saved console when the server does not answer. The console does the saving.
// A saved page carries its own script, so this worker holds no script that an upgrade could outdate.

const MEMBERS_CACHE = "dispatchmatrix-members";
const PATIENCE_MS = 3000;
const AGENCY_PAGE = /^(\/lookup\/[^/]+\/)(?:(?:browse|notes|changes|binder)\/)?$/;

const stored = (path) => caches.match(path, { ignoreVary: true }).catch(() => undefined);

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

addEventListener("fetch", (event) => {
  const { method, mode, url } = event.request;
  const { pathname } = new URL(url);
  if (mode !== "navigate") return;
  if (method === "POST") {
    // Whoever uses this browser next may not be a member, even if the server never hears of it.
    if (/\/log(in|out)\/$/.test(pathname)) event.waitUntil(caches.delete(MEMBERS_CACHE));
  } else if (["/", "/lookup/"].includes(pathname) || AGENCY_PAGE.test(pathname)) {
    event.respondWith(answer(event, pathname));
  }
});

async function answer(event, pathname) {
  const network = fetch(event.request);
  const failed = network.catch(() => null);
  const agencyPage = AGENCY_PAGE.exec(pathname)?.[1];
  const page = agencyPage ?? (await (await stored("/lookup/"))?.text());
  const saved = page && (await stored(page));
  if (!saved) return network;
  // A long binder may rightly take a while.
  const patience = agencyPage && agencyPage !== pathname ? 10 * PATIENCE_MS : PATIENCE_MS;
  const reply = await Promise.race([failed, new Promise((resolve) => setTimeout(resolve, patience))]);
  if (reply?.status === 404) event.waitUntil(forgetIfWithdrawn(page));
  if (reply && reply.status < 500) return reply;
  return page === pathname ? saved : Response.redirect(page);
}

/** A code with no match is a 404 too, so the agency itself is asked after. */
async function forgetIfWithdrawn(page) {
  const reply = await fetch(`${page}copy/`, { method: "HEAD" });
  if (reply.status !== 404) return;
  for (const name of await caches.keys()) await (await caches.open(name)).delete(page, { ignoreVary: true });
}
