// The line to the server: lookups, the poll that keeps the copy fresh, and whether the line is up.

const POLL_MS = 15000;
// A declaration takes hold at once, and an answer on screen should not be far behind.
const CONTINGENCY_POLL_MS = 5000;
const RETRY_MS = 5000;
const LOOKUP_TIMEOUT_MS = 2500;
const POLL_TIMEOUT_MS = 20000;

/** {status, body, time}, or null for anything but our own server's reply: a 5xx, a hang, a proxy's page. */
async function request(url, timeout, headers = {}) {
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(), timeout);
  try {
    const options = { cache: "no-store", redirect: "error", signal: giveUp.signal };
    const reply = await fetch(url, { ...options, headers: { Accept: "application/json", ...headers } });
    if (![200, 304, 400, 404].includes(reply.status)) return null;
    const body = reply.status === 304 ? null : await reply.json();
    const time = Date.parse(reply.headers.get("Server-Time")) || Date.parse(reply.headers.get("Date")) + 1000;
    return !body || body.revision || body.error ? { status: reply.status, body, time, headers: reply.headers } : null;
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
  }
}

const ownClocks = () => ({ wall: Date.now(), steady: performance.now() });

/** `state` is up, down, withdrawn or file. `changed` is called with the copy that was held before. */
class Link {
  constructor(settings, changed) {
    Object.assign(this, { settings, changed, news: new News(settings), copy: null, isKept: false, isOutdated: false });
    this.state = { live: "up", saved: "down", file: "file" }[settings.mode];
  }

  /** Reckoned from when the last poll was sent, so it errs early, and on two clocks: one can be set back, and the other can sleep. */
  get serverTime() {
    if (!this.contact) return Date.now();
    const { time, wall, steady } = this.contact;
    return time + Math.max(Date.now() - wall, performance.now() - steady);
  }

  start() {
    if (byId("copy")) {
      this.copy = new Copy(JSON.parse(byId("copy").textContent));
      const confirmed = new Map(this.state === "down" ? lasting.get("confirmed") : []);
      this.confirmedAt = confirmed.get(this.copy.tag) ?? Date.parse(this.copy.made_at);
      byId("copy").remove();
      this.changed(null);
    }
    if (this.state === "file") return;
    this.poll();
    for (const event of ["online", "offline", "focus"]) addEventListener(event, () => this.poll());
    document.addEventListener("visibilitychange", () => document.hidden || this.poll());
  }

  async lookUp(query) {
    if (this.state === "file") return null;
    const sent = ownClocks();
    const reply = await request(this.settings.lookup + query.href, LOOKUP_TIMEOUT_MS);
    // While the database is down, lookups may be answered though no poll has been.
    if (reply?.time) this.contact ??= { ...sent, time: reply.time };
    if (reply?.body.error === "not_found") this.withdraw();
    else if (!reply && this.state === "up") this.become("down");
    const revision = reply?.body.revision;
    const on = (names = []) => JSON.stringify([...names].sort());
    const isNews = revision && (revision.number !== this.copy?.revision.number || on(reply.body.contingencies) !== on(this.copy.on));
    if (!reply || this.state !== "up" || isNews) this.poll();
    return reply;
  }

  async poll() {
    // The reply on its way may be older than whatever asked for this poll.
    this.isOwedPoll = this.isPolling;
    if (this.isPolling) return;
    this.isPolling = true;
    clearTimeout(this.nextPoll);
    try {
      const known = this.copy ? { "If-None-Match": `"${this.copy.tag}"` } : {};
      const sent = ownClocks();
      const reply = await request(this.settings.copy, POLL_TIMEOUT_MS, known);
      if (reply?.time) this.contact = { ...sent, time: reply.time };
      if (reply) this.news.heard(reply.headers);
      this.take(reply);
    } finally {
      this.isPolling = false;
      const wait = this.state === "down" ? RETRY_MS : this.copy?.contingencies.length ? CONTINGENCY_POLL_MS : POLL_MS;
      this.nextPoll = setTimeout(() => this.poll(), this.isOwedPoll ? 0 : wait);
    }
  }

  take(reply) {
    const body = reply?.body;
    if (body?.error === "not_found") return this.withdraw();
    if (body?.version) this.isOutdated = body.version !== this.settings.version;
    if (!reply || (body && body.format !== COPY_FORMAT)) {
      return this.state === "withdrawn" || this.become("down");
    }
    const before = this.copy;
    if (body) this.copy = new Copy(body);
    if (!this.copy) return;
    if (body && !body.confirmed) {
      this.confirmedAt = Date.parse(body.made_at);
      return this.become("down", before);
    }
    this.confirmedAt = Date.now();
    const others = (lasting.get("confirmed") ?? []).filter(([tag]) => tag !== this.copy.tag);
    lasting.set("confirmed", [...others.slice(-30), [this.copy.tag, this.confirmedAt]]);
    this.become("up", before);
    this.keep();
  }

  async keep() {
    if (!canSave() || this.isSaving) return;
    this.isSaving = true;
    try {
      await Promise.all([this.isKept || startSaving(this.settings), savePage(this.settings, this.copy.tag)]);
      this.isKept = true;
    } catch {
      this.isKept = false;
    }
    this.isSaving = false;
    if (this.state === "withdrawn") this.withdraw();
    else this.changed(this.copy);
  }

  withdraw() {
    const before = this.copy;
    this.copy = null;
    this.isKept = false;
    forgetSavedPage(this.settings).catch(() => {});
    this.become("withdrawn", before);
  }

  become(state, before = this.copy) {
    this.state = state;
    this.changed(before);
  }
}
