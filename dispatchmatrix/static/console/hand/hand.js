// Dispatching by hand: it joins the call in hand to the unit board and to the list of what was sent.
const [SENT_SHORTCUT, NO_ANSWER_SHORTCUT, BOARD_SHORTCUT] = ["Alt+S", "Alt+N", "Alt+B"];
const NOT_KEPT = () => banner("urgent.i-warning", "This browser will not keep this.", "It is lost if the page is closed or reloaded.");
const signsIn = (answer, withOptional = true) => distinct((answer?.units ?? []).flatMap(({ assigned, optional }) => (optional && !withOptional ? [] : assigned)));

class Hand {
  constructor(link, call, changed) {
    Object.assign(this, { link, call, changed, isClearingLog: false });
    this.board = new Board(link, (before) => this.boardChanged(before));
    this.log = new SentLog(link, changed);
    const field = ([name, words]) => {
      const id = `board-${name}`;
      return h("div.ask", h("p.prompt", { id }, titleCase(words)), h("div.choices", drawPicker(name, "", "Call sign", id, "Mark")));
    };
    const panel = (id, title, key, words, ...parts) =>
      h("details.fold", { id }, h("summary", h("b", title), " ", h("span", { id: `${id}-count` }), key && h("kbd", key)), h("p.quiet", words), parts, h("div", { id: `${id}-list` }));
    const cleared = link.state === "file" ? "Clear it when you are done." : "Signing out clears it.";
    byId("hand").append(
      h("div", { id: "old-marks" }),
      panel("board", "Unit board", BOARD_SHORTCUT, "It belongs to this console. Other consoles and the CAD do not see it, and it does not see them.", Object.entries(MARK_WORDS).map(field)),
      panel("log", "Sent from this console", "", `For entry in the CAD afterwards. It holds no patient details. ${cleared}`),
    );
  }

  /** A lookup for another time is no call, so the board plays no part in it. */
  withMarks(query, callId) {
    return query.at ? query : this.board.marksFor(callId).reduce((marked, { sign, list }) => marked.marked(sign, true, list), query);
  }

  /** Once units have gone, one that comes free must not take their place when the alarm is raised. */
  boardChanged(before) {
    const { call, board } = this;
    if (call.wanted && !call.wanted.at) {
      const now = board.marksFor(call.id);
      const isGone = ({ sign, list }) => !now.some((mark) => mark.sign === sign && mark.list === list);
      const freed = this.log.of(call.id).length ? [] : board.marksFor(call.id, before).filter(isGone);
      const query = this.withMarks(freed.reduce((own, { sign, list }) => own.marked(sign, false, list), call.wanted), call.id);
      if (query.href !== call.wanted.href) call.ask(query, "with the unit board");
    }
    this.changed();
  }

  /** A call sign's mark goes on the board. A type's lasts for this call. */
  mark(name, isOut, list = "unavailable") {
    if (isOut && !this.call.wanted?.at && this.board.applies({ sign: name, list })) this.board.mark([name], list);
    else this.call.mark(name, isOut, list);
  }

  /** The next due takes its place, for this call only. Its crew counts as out where, left at home, it would displace another unit. */
  noAnswer(sign) {
    const { call, link } = this;
    this.board.clear((mark) => mark.sign === sign && mark.call === call.id);
    const others = lacking(signsIn(call.view.answer), [sign]);
    const lists = typeNamed(link.copy, sign) ? ["busy"] : ["unavailable", "busy"];
    const queries = lists.map((list) => call.wanted.marked(sign, true, list));
    const keepsOthers = (query) => !lacking(others, signsIn(workOut(link, query, true).answer)).length;
    call.ask(queries.find(keepsOthers) ?? queries[0], `because ${sign} did not answer`);
  }

  /** The units that were marked as sent on the call in hand, and the ones of those that have since been passed over. */
  get sent() {
    const { id, view } = this.call;
    const gone = this.log.of(id).reduce((signs, entry) => [...lacking(signs, entry.missed), ...entry.signs], []);
    return { gone, missed: gone.filter((sign) => [...view.query.unavailable, ...view.query.busy].includes(sign)) };
  }

  /** What marking the answer as sent would add to the list, or null if nothing. */
  unsent(withOptional) {
    const { view, id } = this.call;
    if (!view?.isApplied || view.query.at || !["dispatch", "no_dispatch"].includes(view.answer.status)) return null;
    const { gone, missed } = this.sent;
    const signs = lacking(signsIn(view.answer, withOptional), gone);
    return signs.length || missed.length || this.log.of(id).at(-1)?.response !== view.answer.summary ? { signs, missed } : null;
  }

  send(withOptional) {
    const { settled, id } = this.call;
    const unsent = settled && this.unsent(withOptional);
    if (!unsent) return false;
    this.log.add(id, settled, unsent.signs, unsent.missed);
    this.board.mark(unsent.signs, "busy", { call: id, label: settled.answer.code });
    return true;
  }

  /** What the card shows of all this. */
  forCard() {
    const { view, id } = this.call;
    const marks = view.query.at ? [] : this.board.marksFor(id);
    const [required, all] = [this.unsent(false), this.unsent(true)];
    const { gone, missed } = this.sent;
    const surplus = view.isApplied ? lacking(gone, [...missed, ...signsIn(view.answer)]) : [];
    return { marks, surplus, canSend: Boolean(required), hasOptional: all?.signs.length > (required?.signs.length ?? 0), sentAt: this.log.of(id).at(-1)?.time.slice(11, 16) };
  }

  askToClearLog(isAsking) {
    this.isClearingLog = isAsking;
    this.draw();
  }

  clearLog() {
    this.isClearingLog = false;
    this.log.kept.change(() => []);
  }

  openBoard() {
    byId("board").open = true;
    byId("board").querySelector("input").focus();
    byId("board").scrollIntoView({ block: "nearest" });
  }

  draw() {
    const { link, board, log } = this;
    byId("hand").hidden = !link.copy;
    if (!link.copy) return;
    byId("board").hidden = !link.copy.roster.units.size && !board.kept.items.length;
    byId("no-answer-key").hidden = !link.copy.roster.units.size;
    byId("log").hidden = link.state === "up" && !log.kept.items.length;
    redraw(byId("old-marks"), board.drawQuestions());
    redraw(byId("board-count"), board.summary);
    redraw(byId("log-count"), log.kept.items.length ? plural(distinct(log.kept.items.map(({ id }) => id)).length, "call") : "Nothing yet");
    redraw(byId("board-list"), byId("board").open && board.drawMarks());
    redraw(byId("log-list"), byId("log").open && log.draw(this.isClearingLog));
  }
}

/** The foot of a response: marking it as sent, and what the board held back from it. */
function drawSending({ marks, surplus, canSend, hasOptional, sentAt }) {
  const absent = Object.entries(MARK_WORDS).flatMap(([list, words]) => {
    const signs = marks.filter((mark) => mark.list === list).map(({ sign }) => sign);
    return signs.length ? `${signs.length > 3 ? signs.length : signs.join(", ")} ${words}` : [];
  });
  return (canSend || sentAt || absent.length) && h(
    "div.by-hand",
    surplus.length && banner("urgent.i-warning", `Already sent: ${surplus.join(", ")}.`, `This answer no longer names ${surplus.length > 1 ? "them" : "it"}.`),
    absent.length && h("p", h("button.link", { type: "button", "data-action": "board" }, "Unit board:"), ` ${absent.join("; ")}`),
    h("p.chips", canSend && button("button.primary", "send", sentAt ? "Mark the change as sent" : "Mark as sent", SENT_SHORTCUT),
      hasOptional && button("button", "sendAll", "Optional units sent too"), sentAt && h("span.sent", `Sent at ${sentAt}`)),
  );
}
