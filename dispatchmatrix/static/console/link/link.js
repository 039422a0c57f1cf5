// The line to the server: lookups, the poll that keeps the copy fresh, and whether the line is up.

const POLL_MS = 15000;
// A declaration takes hold at once, and an answer on screen should not be far behind.
const CONTINGENCY_POLL_MS = 5000;
const RETRY_MS = 5000;
const LOOKUP_TIMEOUT_MS = 2500;
const POLL_TIMEOUT_MS = 20000;
// After a 202. It varies, so that consoles that were turned away together do not come back together.
const askAgainMs = () => 500 + 1000 * Math.random();

/** {status, body, time, headers}, or null for anything but our own server's reply: a 5xx, a hang, a proxy's page. */
async function request(url, timeout, headers = {}) {
  const giveUp = new AbortController();
  const timer = setTimeout(() => giveUp.abort(), timeout);
  try {
    const options = { cache: "no-store", redirect: "error", signal: giveUp.signal };
    const reply = await fetch(url, { ...options, headers: { Accept: "application/json", ...headers } });
    if (![200, 202, 304, 400, 404].includes(reply.status)) return null;
    const body = reply.status === 304 ? null : await reply.json();
    const time = Date.parse(reply.headers.get("Server-Time")) || Date.parse(reply.headers.get("Date")) + 1000;
    return !body || body.revision || body.revisions || body.error ? { status: reply.status, body, time, headers: reply.headers } : null;
  } catch {
    return null;
  } finally {
    clearTimeout(timer);
  }
}

/**
 * `state` is up, down, withdrawn or file. `held` is all that the server sent, and `copy` the revision of it that is in force.
 * `changed` is called with the copy as it was before, and `answered` with the headers of each poll that confirms it.
 */
class Link {
  constructor(settings, changed, answered) {
    Object.assign(this, { settings, changed, answered, news: new News(settings), held: null, copy: null, isKept: false, isOutdated: false });
    this.state = { live: "up", saved: "down", file: "file" }[settings.mode];
    this.clock = new ServerClock(this.state !== "file");
    this.switches = new Switches(this);
  }

  get serverTime() {
    return this.clock.now;
  }

  ageOf(time) {
    return ageWords(this.serverTime - time);
  }

  declaredAt(time) {
    return this.held.declared.filter(([, from, until]) => (time ? from <= time && time < (until ?? Infinity) : !until)).map(([name]) => name);
  }

  get declared() {
    return this.switches.appliedTo(this.declaredAt());
  }

  get lastKnownOn() {
    return inEffect(this.copy, this.declaredAt()).names;
  }

  get on() {
    return inEffect(this.copy, this.declared).names;
  }

  /** Changes whenever what is known of the contingencies may have. */
  get knowledge() {
    return keyOf([this.held.tag, this.declared]);
  }

  /** The first revision that is held was in force when the server said so, whatever this computer's clock says. */
  copyAt(time, isNow = false) {
    const { held } = this;
    const entry = held.revisions.findLast(({ revision, matrix }, place) => (Date.parse(revision.effective_at) <= time || (isNow && !place)) && (matrix || !isNow));
    if (!entry?.matrix) throw new Refusal(`This copy does not hold the revision in force at that time. It begins on ${held.revisions[0].revision.since}.`, 404);
    entry.copy ??= new Copy(entry, held);
    if (this.copy?.revision.short_hash === entry.revision.short_hash) entry.copy.fault ||= this.copy.fault;
    return entry.copy;
  }

  /** Starts a scheduled revision on time. */
  tick() {
    const before = this.copy;
    if (before) this.copy = this.copyAt(this.serverTime, true);
    if (this.copy === before) return;
    this.changed(before);
    if (this.state === "up") this.poll();
  }

  hold(body) {
    this.held = body;
    this.confirmedAt = Date.parse(body.made_at);
    this.clock.notBefore(this.confirmedAt);
    this.copy = this.copyAt(this.serverTime, true);
  }

  start() {
    if (byId("copy")) {
      this.hold(JSON.parse(byId("copy").textContent));
      this.confirmedAt = new Map(this.state === "down" ? lasting.get("confirmed") : []).get(this.held.tag) ?? this.confirmedAt;
      byId("copy").remove();
      this.changed(null);
    }
    if (this.state === "file") return;
    this.poll();
    for (const event of ["online", "offline", "focus"]) addEventListener(event, () => this.poll());
    document.addEventListener("visibilitychange", () => document.hidden || this.poll());
  }

  /** The server knows nothing of this console's switches, so it is not asked while one holds. */
  async lookUp(query) {
    if (this.state === "file" || this.switches.active.length) return null;
    const sent = ownClocks();
    const reply = await request(this.settings.lookup + query.href, LOOKUP_TIMEOUT_MS);
    // While the database is down, lookups may be answered though no poll has been.
    if (reply?.time && !this.clock.isSet) this.clock.set(reply.time, sent);
    if (reply?.body.error === "not_found") this.withdraw();
    else if (!reply && this.state === "up") this.become("down");
    const revision = this.copy && !query.at && reply?.body.revision;
    const isNews = revision && (revision.number !== this.copy.revision.number || !isSameSet(reply.body.contingencies, this.lastKnownOn));
    if (!reply || this.state !== "up" || isNews) this.poll();
    return reply;
  }

  async poll() {
    // The reply on its way may be older than whatever asked for this poll.
    this.isOwedPoll = this.isPolling;
    if (this.isPolling) return;
    this.isPolling = true;
    clearTimeout(this.nextPoll);
    let reply;
    try {
      // A copy that was made with the database down may lack a scheduled revision.
      const known = this.held && { "If-None-Match": `"${this.held.confirmed ? this.held.tag : "unconfirmed"}"` };
      const sent = ownClocks();
      reply = await request(`${this.settings.copy}?format=${COPY_FORMAT}`, POLL_TIMEOUT_MS, { ...known, Prefer: "respond-async" });
      if (reply?.time) this.clock.set(reply.time, sent);
      if (reply) this.news.heard(reply.headers);
      if (reply?.status !== 202) this.take(reply);
    } finally {
      this.isPolling = false;
      const wait = reply?.status === 202 ? askAgainMs() : this.state === "down" ? RETRY_MS : this.copy?.contingencies.size ? CONTINGENCY_POLL_MS : POLL_MS;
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
    if (body) this.hold(body);
    if (!this.copy) return;
    if (!this.held.confirmed) return this.become("down", before);
    this.confirmedAt = this.serverTime;
    const others = (lasting.get("confirmed") ?? []).filter(([tag]) => tag !== this.held.tag);
    lasting.set("confirmed", [...others.slice(-30), [this.held.tag, this.confirmedAt]]);
    this.become("up", before);
    this.switches.end();
    this.answered(reply.headers);
    this.keep();
  }

  async keep() {
    if (!canSave() || this.isSaving) return;
    this.isSaving = true;
    try {
      await Promise.all([this.isKept || startSaving(this.settings), savePage(this.settings, this.held.tag)]);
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
    this.copy = this.held = null;
    this.isKept = false;
    forgetSavedPage(this.settings).catch(() => {});
    this.become("withdrawn", before);
  }

  become(state, before = this.copy) {
    this.state = state;
    this.changed(before);
  }
}
