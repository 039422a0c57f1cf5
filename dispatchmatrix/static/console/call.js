// The call in hand. `wanted` is what the dispatcher has asked for, and `view` the last answer with the
// very query that it answers. Only `view` is drawn, so no fact ever looks applied when it is not.

const NOT_APPLIED = "The server is out of reach. This answer is the one with no question answered and every unit available.";
const CANNOT_ASK = "Answering a question needs the server. Each one says what it would change.";

class Call {
  constructor(link, changed) {
    Object.assign(this, { link, changed, serial: 0 });
    this.end();
  }

  /** Also orphans every reply that is still on its way. */
  end() {
    this.serial++;
    Object.assign(this, { wanted: null, view: null, miss: "", problem: "", isPending: false, firstQuestions: null });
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

  mark(slug, isOut) {
    if (this.wanted) this.ask(this.wanted.marked(slug, isOut));
  }

  refuse() {
    this.problem = CANNOT_ASK;
    this.changed();
  }

  /** Yes, then no, then unanswered again. */
  cycle({ fact, choices }) {
    this.answer({ [fact]: choices[choices.indexOf(this.wanted.facts.get(fact)) + 1] ?? "" });
  }

  async ask(query) {
    const serial = ++this.serial;
    const { copy } = this.link;
    if (!copy) return;
    const found = copy.resolve(query.code);
    const stored = copy.answer(found);
    Object.assign(this, { wanted: query, miss: "", problem: "" });
    if (this.view?.copy !== copy) this.firstQuestions = stored?.questions;
    const isAnswered = query.isBare && stored;
    if (isAnswered) this.show(stored, query, copy, false);
    this.isPending = !isAnswered;
    this.changed();

    const reply = await this.link.lookUp(query);
    if (serial !== this.serial) return;
    this.isPending = false;
    if (reply?.status === 200) {
      this.show(reply.body, query, copy, true);
    } else if (reply?.status === 400 && this.view && !query.isBare) {
      Object.assign(this, { wanted: this.view.query, problem: reply.body.detail });
    } else if (reply) {
      Object.assign(this, { view: null, miss: reply.body.detail });
    } else if (stored) {
      this.wanted = new Query(query.code);
      this.show(stored, this.wanted, copy, false);
      if (!query.isBare) this.problem = NOT_APPLIED;
    } else {
      Object.assign(this, { view: null, miss: found.miss ?? "The offline copy cannot be certain of this code." });
    }
    this.changed();
  }

  show(answer, query, copy, isFromServer) {
    if (query.isBare) this.firstQuestions = answer.questions;
    this.view = { answer, query, copy, isFromServer, firstQuestions: this.firstQuestions ?? [] };
  }
}
