// The call in hand. `wanted` is what the dispatcher has asked for, and `view` the last answer with the
// very query that it answers. Only `view` is drawn, so no fact ever looks applied when it is not.
// The twin answers at once, and the server's answer takes its place whenever one comes.

// How long an answer waits for the server, where only the server knows for certain what is on.
const PATIENCE_MS = 400;
// The questions that matter only together take a proof, which a keystroke does not wait for.
const PROOF_DELAY_MS = 120;

class Call {
  constructor(link, changed) {
    Object.assign(this, { link, changed, serial: 0 });
    this.end();
  }

  /** Also orphans every reply that is still on its way. */
  end() {
    this.serial++;
    Object.assign(this, { id: null, wanted: null, view: null, miss: "", problem: "", change: "", isPending: false, questions: [] });
  }

  begin(query, id) {
    this.end();
    this.id = id;
    this.ask(query);
  }

  /** The view, if it is an answer and the one last asked for. */
  get settled() {
    return this.view?.isApplied && !this.isPending ? this.view : null;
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

  /** Yes, then no, then unanswered again. */
  cycle({ fact, choices }) {
    this.answer({ [fact]: choices[choices.indexOf(this.wanted.facts.get(fact)) + 1] ?? "" });
  }

  /** Why the answer on screen may no longer be right, if there is a reason. */
  get staleness() {
    const { view, link } = this;
    if (!view || !link.copy || view.query.at) return "";
    // Not at once, since the poll may be getting through where lookups are not.
    if (!view.isApplied) return link.state === "up" && Date.now() - view.shownAt >= RETRY_MS ? "now that the server is back" : "";
    const { valid_until, contingencies } = view.answer;
    if (valid_until && Date.parse(valid_until) <= link.serverTime) return `at ${untilWords(valid_until)}`;
    if (view.known === link.knowledge) return "";
    const only = (these, those, verb) => lacking(these, those).map((name) => `${name} ${verb}`);
    const news = [...only(link.on, contingencies, "is on"), ...only(contingencies, link.on, "is over")];
    return news.length ? `because ${news.join(" and ")}` : "";
  }

  /** Ask again if the clock or a contingency could have changed the answer, and say if it did. */
  keepFresh() {
    const reason = this.awaited !== this.serial && this.staleness;
    if (reason) this.ask(this.wanted, reason, this.link.state === "up");
  }

  /** `reason` is told if the answer changes. Unless it is to `wait`, the twin's answer is shown first. */
  async ask(query, reason = "", wait = false) {
    const { link } = this;
    if (!link.copy) return;
    const serial = ++this.serial;
    const known = link.knowledge;
    Object.assign(this, { wanted: query, miss: "", problem: "", change: reason ? this.change : "" });
    const own = workOut(link, query, true);
    let isOver = false;
    const take = (result, why = reason) => {
      this.awaited = null;
      this.take({ known, ...result }, why);
    };
    const later = (delay, act) => setTimeout(() => serial === this.serial && !isOver && act(), delay);
    const takeOwn = () => {
      take(own);
      if (own.unsettled?.length) later(PROOF_DELAY_MS, () => take(workOut(link, query, false)));
    };

    wait ||= link.state === "up" && (!own.isApplied || (own.isContingent && !this.view?.isApplied));
    if (wait) {
      Object.assign(this, { awaited: serial, isPending: true });
      if (!this.view && own.answer) this.show({ ...own, isApplied: false, answer: { ...own.copy.heading(own.found, "pending"), questions: own.answer.questions } });
      if (own.isApplied) later(PATIENCE_MS, () => this.awaited === serial && takeOwn());
      this.changed();
    } else {
      takeOwn();
    }

    const reply = await link.lookUp(query);
    if (serial !== this.serial) return;
    if (!reply) return this.awaited === serial && takeOwn();
    isOver = true;
    if (reply.status !== 200) return take({ refusal: new Refusal(reply.body.detail, reply.status), query });
    if (own.isApplied) checkAgainst(own, reply.body);
    const view = { ...own, query: own.isApplied ? own.query : query, answer: reply.body };
    take({ ...view, refusal: null, unsettled: [], isApplied: true, isFromServer: true }, this.awaited ? reason : "when the server replied");
  }

  take(result, reason) {
    const before = this.view;
    const { refusal, query, answer } = result;
    this.isPending = false;
    if (!refusal) {
      if (reason && before?.isApplied) this.change = changeNotice(before.answer, result.isApplied && answer, reason) || this.change;
      Object.assign(this, { wanted: query, miss: "", problem: "" });
      this.show(result);
    } else if (refusal.status === 400 && before?.isApplied && before.query.href !== query.href) {
      Object.assign(this, { wanted: before.query, problem: refusal.message });
    } else {
      Object.assign(this, { view: null, miss: refusal.message });
    }
    this.changed();
  }

  /** A question keeps its place, and so its key, for the whole call. */
  show(view) {
    const { answer, query, copy, unsettled = [] } = view;
    if (copy !== this.view?.copy) this.questions = query.isPlain || copy.fault ? [] : firstQuestions(copy, query.code);
    const stillOpen = (this.view?.answer.questions ?? []).filter(({ fact }) => unsettled.includes(fact) && !isZone(fact, copy));
    const questions = [...answer.questions, ...stillOpen.map((one) => ({ ...one, effect: IN_DOUBT, together_with: unsettled }))];
    this.questions = [...keyed([...this.questions, ...questions], "fact").values()];
    this.view = { ...view, answer: { ...answer, questions }, shownAt: Date.now(), firstQuestions: this.questions };
  }
}

function changeNotice(before, after, reason) {
  if (!after) return `The answer could have changed ${reason}. It was: ${sentWords(before)}.`;
  if (sentWords(after) !== sentWords(before)) return `The answer changed ${reason}. It was: ${sentWords(before)}.`;
  return isEqual(after.instructions, before.instructions) ? "" : `The instructions changed ${reason}.`;
}

function firstQuestions(copy, code) {
  return copy.resolve(code).miss ? [] : lookUp(copy, new Query(code)).answer.questions;
}

/** The copy's own view of a query, or its {refusal}. With a copy that is at fault, it `isApplied` to nothing. */
function workOut(link, query, hurry) {
  let { copy } = link;
  try {
    const at = query.at ? copy.clock.read(query.at) : link.serverTime;
    if (query.at) copy = link.copyAt(at);
    const found = copy.resolve(query.code);
    if (found.miss) throw new Refusal(found.miss, 404);
    if (copy.fault) return { copy, query, found, answer: copy.heading(found, "unapplied"), ...(copy.unknown.size ? {} : copy.reachOf(found)) };
    const declared = query.at ? link.declaredAt(at) : link.declared;
    const { answer, unsettled } = lookUp(copy, query, { at, declared, clock: copy.clock, hurry });
    const warnings = [...(query.at ? [] : link.switches.warnings), ...answer.warnings];
    return { copy, query: copy.respell(query), found, at, answer: { ...answer, warnings, revision: copy.revision }, unsettled, ...copy.reachOf(found), isApplied: true };
  } catch (error) {
    if (error instanceof Refusal) return { copy, query, refusal: error };
    if (copy.fault) return { copy, query, refusal: new Refusal(`${copy.fault} Use the binder.`, 404) };
    copy.fault = `This page failed on ${cut(query.code)}.`;
    return workOut(link, query, hurry);
  }
}
