// The call in hand. `wanted` is what the dispatcher has asked for, and `view` the last answer with the
// very query that it answers. Only `view` is drawn, so no fact ever looks applied when it is not.

const NOT_APPLIED = "The server is out of reach. This answer is the one with no question answered and every unit available.";
const CANNOT_ASK = "Answering a question needs the server. Each one says what it would change.";
const NOTHING_YET = { status: "pending", dispatch_code: null, units: [], options: [], instructions: [], timers: [], warnings: [], trace: [] };

class Call {
  constructor(link, changed) {
    Object.assign(this, { link, changed, serial: 0 });
    this.end();
  }

  /** Also orphans every reply that is still on its way. */
  end() {
    this.serial++;
    Object.assign(this, { wanted: null, view: null, miss: "", problem: "", change: "", isPending: false, firstQuestions: null });
  }

  begin(query) {
    this.end();
    this.id = `${Date.now()}-${this.serial}`;
    this.ask(query);
  }

  get canAsk() {
    return this.link.state === "up" || Boolean(this.view?.isFromServer && this.view.answer.confirmed === false);
  }

  answer(facts) {
    if (this.wanted) this.ask(this.wanted.answered(facts));
  }

  mark(name, isOut, list) {
    if (this.wanted) this.ask(this.wanted.marked(name, isOut, list));
  }

  raise(alarm) {
    if (this.wanted) this.ask(this.wanted.with({ alarm }));
  }

  refuse() {
    this.problem = CANNOT_ASK;
    this.changed();
  }

  /** Yes, then no, then unanswered again. */
  cycle({ fact, choices }) {
    this.answer({ [fact]: choices[choices.indexOf(this.wanted.facts.get(fact)) + 1] ?? "" });
  }

  /** Why the answer on screen may no longer be the server's, if there is a reason. */
  get staleness() {
    const { view, link } = this;
    if (!view || !link.copy) return "";
    const { valid_until, contingencies, variations } = view.answer;
    if (valid_until && Date.parse(valid_until) <= link.serverTime) return `at ${untilWords(valid_until)}`;
    if (link.state !== "up") return "";
    // Not at once, since the poll may be getting through where lookups are not.
    if (!view.isFromServer) return (variations || view.zone) && Date.now() - view.shownAt >= RETRY_MS ? "now that the server is back" : "";
    if (view.copy === link.copy) return "";
    const only = (these, those, verb) => these.filter((name) => !those.includes(name)).map((name) => `${name} ${verb}`);
    const news = [...only(link.copy.on, contingencies, "is on"), ...only(contingencies, link.copy.on, "is over")];
    return news.length ? `because ${news.join(" and ")}` : "";
  }

  /** Ask again if the clock or a contingency could have changed the answer, and say if it did. */
  async keepFresh() {
    const reason = !this.isAsking && this.staleness;
    if (!reason) return;
    const before = sentWords(this.view.answer);
    const had = this.view.answer.instructions;
    const isCurrent = await this.ask(this.wanted, { isRefresh: true });
    if (!isCurrent || !this.view) return;
    const { answer, isFromServer } = this.view;
    if (!isFromServer) this.change = `The answer could have changed ${reason}. It was: ${before}.`;
    else if (sentWords(answer) !== before) this.change = `The answer changed ${reason}. It was: ${before}.`;
    else if (JSON.stringify(answer.instructions) !== JSON.stringify(had)) this.change = `The instructions changed ${reason}.`;
    this.changed();
  }

  /** Resolves to whether this was still the last thing asked when its reply came. */
  async ask(query, { isRefresh = false } = {}) {
    const serial = ++this.serial;
    const { copy } = this.link;
    if (!copy) return false;
    const found = copy.resolve(query.code);
    const stored = copy.answer(found);
    const zone = copy.zoneNamed(query.facts.get(ZONE));
    const bare = new Query(query.code);
    const showStored = (answer, more) => this.show({ answer, query: bare, copy, stored, isFromServer: false, ...more });
    const isInCopy = stored && (zone ? query.answered({ [ZONE]: "" }) : query).isBare;
    Object.assign(this, { wanted: query, miss: "", problem: "", asking: serial });
    if (!isRefresh) this.change = "";
    if (this.view?.copy !== copy) this.firstQuestions = stored?.questions;
    // While the server can be asked, an answer that the clock or a contingency could change waits for it.
    const isAnswered = isInCopy && !isRefresh && (this.link.state !== "up" || !(zone || stored.variations));
    if (isAnswered) showStored(stored, { zone });
    else if (stored && query.isBare && !this.view) showStored({ ...stored, ...NOTHING_YET, variations: null });
    this.isPending = !isAnswered;
    this.changed();

    const reply = await this.link.lookUp(query);
    if (serial !== this.serial) return false;
    Object.assign(this, { isPending: false, asking: null });
    if (reply?.status === 200) {
      this.show({ answer: reply.body, query, copy, stored, isFromServer: true });
    } else if (reply?.status === 400 && this.view && !query.isBare && !isRefresh) {
      // What was on screen may have been only waiting for its answer.
      if (this.view.answer.status === "pending") this.ask(bare);
      Object.assign(this, { wanted: this.view.query, problem: reply.body.detail });
    } else if (reply) {
      Object.assign(this, { view: null, miss: reply.body.detail });
    } else if (stored) {
      this.wanted = bare.answered({ [ZONE]: zone });
      showStored(stored, { zone });
      const isUnknown = copy.zones.size && query.facts.has(ZONE) && !zone;
      if (!isInCopy) this.problem = isUnknown ? `This copy has no zone “${query.facts.get(ZONE)}”. ${NOT_APPLIED}` : NOT_APPLIED;
    } else {
      Object.assign(this, { view: null, miss: found.miss ?? "The offline copy cannot be certain of this code." });
    }
    this.changed();
    return true;
  }

  get isAsking() {
    return this.asking === this.serial;
  }

  /** `zone` is one whose card is shown beside an answer from the copy. */
  show(view) {
    const { answer, query, stored } = view;
    // The clock may close a question that was shown while the server was asked. It keeps its key.
    if (query.isBare) this.firstQuestions = [...(stored?.variations ? stored.questions : []), ...answer.questions];
    this.view = { ...view, shownAt: Date.now(), firstQuestions: this.firstQuestions ?? [] };
  }
}
