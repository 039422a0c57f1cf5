// The console: it turns what is typed into suggestions or a call, and keeps the page in step with both.

const SUGGESTIONS_WHILE_TYPING = 20;

class Console {
  constructor(root) {
    this.settings = root.dataset;
    this.input = byId("code");
    this.matches = new Matches(byId("matches"), this.input);
    this.timers = new Timers(byId("running"), this.settings.agency, (text) => this.announce(text));
    this.picker = new Picker();
    this.link = new Link(this.settings, (before) => this.linkChanged(before), (headers) => this.serverAnswered(headers));
    this.call = new Call(this.link, () => this.drawCall());
    this.hand = new Hand(this.link, this.call, () => (this.call.view ? this.drawCall() : this.drawStatus()));
    // What the server drew stays until there is something newer to put in its place.
    this.isUntouched = true;
    this.touchedAt = Date.now();
    this.openedAt = Date.now() - performance.now();
  }

  announce(text) {
    redraw(byId("spoken"), text);
  }

  linkChanged(before) {
    const { copy, state } = this.link;
    if (state === "withdrawn") {
      this.timers.keep([]);
      this.suggester = null;
      for (const id of ["contents", "stamp", "notices"]) byId(id).replaceChildren();
      this.clear();
      this.matches.show();
    } else if (copy !== before) {
      this.adopt(copy, before);
    }
    if (this.call.view && copy !== before) this.drawCall();
    else this.drawStatus();
    this.call.keepFresh();
  }

  /** Until a copy has loaded, the answer on screen is the one that the server drew. */
  tick() {
    this.link.tick();
    if (this.link.copy) return this.call.keepFresh();
    const { holdsFor, reloadAfter, query } = this.settings;
    const [age, result] = [(Date.now() - this.openedAt) / 1000, byId("result")];
    if (!this.isUntouched || !(age >= reloadAfter)) return;
    const warning = (lead, cause) => banner("urgent.i-clock", lead, `${cause} may have changed it. `, h("a", { href: query }, "Look it up again"));
    if (age >= holdsFor) redraw(result, warning("That answer has run out.", "The clock"));
    else if (!result.querySelector(".banner")) result.prepend(warning("This answer is not being kept up to date.", "A contingency"));
  }

  adopt(copy, before) {
    this.suggester = new Suggester(copy);
    // Thousands of zones take a few frames to index, which the first keystroke should not wait for.
    setTimeout(() => keysOf(copy.zoneNames));
    byId("stamp").innerHTML = copy.stamp_html;
    const { notices_html } = this.link.held;
    if (!before || this.notices !== notices_html) byId("notices").innerHTML = this.notices = notices_html;
    if (before?.contents_html !== copy.contents_html) byId("contents").innerHTML = copy.contents_html;
    if (before) return;
    this.matches.enable();
    byId("submit").hidden = true;
    if (!this.isUntouched || this.input.value !== this.input.defaultValue) this.typed();
    else if (!("refused" in this.settings)) this.visit(this.settings.query ?? location.search);
    this.drawStatus();
  }

  /** A newer script, or the full page in place of the saved one, is fetched in a lull. With no server the page would be gone. */
  serverAnswered() {
    const isWanted = this.link.isOutdated || this.settings.mode === "saved";
    if (!isWanted || Date.now() - this.touchedAt <= (this.input.value ? 900000 : 60000)) return;
    // The lull starts again, or the next poll's reply would cut this reload short with another.
    this.touchedAt = Date.now();
    location.reload();
  }

  clear() {
    this.isUntouched = false;
    this.call.end();
    this.drawCall();
  }

  typed() {
    const text = this.input.value;
    this.clear();
    if (!this.suggester || !tidy(text)) return this.matches.show();
    const { copy } = this.link;
    const found = copy.resolve(text);
    const codes = found.miss || found.plan ? this.suggester.suggest(text) : [];
    // A dispatch code named STA or CUT must not answer for someone who is typing "stab" or means a cut.
    if (!found.miss && codes.every((code) => code === found.plan)) {
      const longer = this.suggester.longer(found, text);
      this.matches.show({ suggester: this.suggester, codes: longer, kind: "longer", limit: 12 });
      return this.begin(new Query(this.addressOf(text, found)));
    }
    const isSettled = !codes.length || parseCode(text)?.number > 0;
    const limit = SUGGESTIONS_WHILE_TYPING;
    this.matches.show({ suggester: this.suggester, codes, limit, miss: isSettled && found.miss });
    this.announce(codes.length ? plural(codes.length, "suggestion") : found.miss);
  }

  /** A call keeps its `id` across a reload, so that the units that it sent are not busy for it. */
  begin(query, id = `${Date.now()}-${Math.random()}`) {
    this.call.begin(this.hand.withMarks(query, id), id);
  }

  /** The canonical code where it names the same thing, so that pasted notes stay out of addresses and logs. */
  addressOf(text, found) {
    if (found.miss) return text;
    const code = found.plan ?? spell(found.scope);
    return JSON.stringify(this.link.copy.resolve(code)) === JSON.stringify(found) ? code : text;
  }

  /** Enter, or a click on a suggestion. The text is left selected, so that typing starts the next call. */
  open(text, query = new Query(text), id = undefined) {
    // At another time, another revision may be in force.
    const found = query.at ? {} : this.link.copy.resolve(text);
    const isInHand = text === this.input.value && query.isBare && this.call.view;
    this.input.value = text;
    this.isUntouched = false;
    this.input.focus();
    this.matches.show();
    const start = parseCode(text);
    if (found.miss && start?.number === null) {
      this.clear();
      const codes = this.suggester.suggest(text);
      this.matches.show({ suggester: this.suggester, codes, miss: !codes.length && found.miss });
      return;
    }
    this.input.select();
    // Notes around a code get no answer, and stay out of the server's logs.
    if (found.isProse) {
      this.clear();
      return this.showMiss(found.miss);
    }
    if (!isInHand) {
      if (this.call.view) this.clear();
      this.begin(new Query(query.at ? text : this.addressOf(text, found), query), id);
      if (found.miss) this.showMiss(found.miss);
    }
    this.isCommitted = true;
    scrollTo(0, 0);
  }

  showMiss(miss) {
    const { suggester, input, matches } = this;
    // The server's word may come after the dispatcher has moved into the list.
    if (matches.place < 0) matches.show({ suggester, miss, codes: suggester.suggest(input.value) });
  }

  /** Go to an address: the first one, or one from the browser's history. */
  visit(search) {
    const id = history.state?.call ?? undefined;
    let query, miss;
    try {
      query = Query.read(search);
    } catch (refusal) {
      miss = refusal.message;
    }
    this.isCommitted = false;
    if (!this.isUntouched) this.clear();
    if (query && tidy(query.code)) return this.open(query.code, query, id);
    this.next();
    if (miss) this.matches.show({ miss });
  }

  next() {
    this.input.value = "";
    this.typed();
    this.input.focus();
    scrollTo(0, 0);
  }

  drawCall() {
    const { view, miss, problem, change, isPending } = this.call;
    const result = byId("result");
    result.setAttribute("aria-busy", isPending);
    if (view) {
      const warning = problem && h("p.banner.urgent.i-warning", { role: "alert" }, h("span", h("b", "Not applied."), ` ${problem}`));
      const changed = change && h("p.banner.urgent.changed.i-clock", { role: "alert" }, h("span", change));
      this.replaceResult(h("div", warning, changed, this.drawView(view)));
      if (byId("matches").querySelector(".miss")) this.matches.show();
    } else if (!isPending) {
      this.replaceResult(h("div"));
    }
    if (miss) this.showMiss(miss);
    if (!isPending) this.remember(view);
    this.drawStatus();
  }

  drawView(view) {
    if (view.answer.status === "unapplied") return drawUnapplied(view);
    const forNow = h("a", { href: view.query.with({ at: "" }).href }, "Look it up for now");
    const when = view.at ? untilWords(view.copy.clock.spell(view.at)) : view.query.at;
    const then = view.query.at && banner("warn.i-clock", "Not the answer for now.", `It is for ${when}, from revision ${view.answer.revision.number}. `, forNow);
    return [then, drawCard(this.handled(view))];
  }

  handled(view) {
    return { ...view, hand: this.hand.forCard() };
  }

  /** A redraw keeps the focus, a half-typed number and an open "why". */
  replaceResult(drawn) {
    const result = byId("result");
    const html = drawn.innerHTML;
    if (html === this.drawn) return;
    this.drawn = html;
    const focused = result.contains(document.activeElement) && document.activeElement;
    const identity = (control) => [control.closest(".ask")?.dataset.fact, control.textContent, control.ariaLabel].join();
    const wanted = focused && identity(focused);
    const wasPicking = this.picker.field && this.picker.chosen;
    const selection = focused?.name && [focused.selectionStart, focused.selectionEnd];
    if (focused) this.isRedrawing = true;
    if (result.contains(this.picker.field)) this.picker.close();
    if (result.querySelector(".why")?.open) drawn.querySelector(".why")?.setAttribute("open", "");
    patch(result, drawn);
    this.isRedrawing = false;
    const twin = focused && [...result.querySelectorAll(focused.tagName)].find((one) => identity(one) === wanted);
    if (twin?.name && focused.value !== focused.defaultValue) twin.value = focused.value;
    if (twin) twin.focus();
    else if (focused) this.focusSearch();
    if (twin?.name) twin.setSelectionRange(...(twin.value === focused.value ? selection : [0, twin.value.length]));
    if (twin?.form?.matches(".picker") && twin.name && twin.value !== twin.defaultValue) this.find(twin, wasPicking);
    const { view } = this.call;
    if (view?.isApplied) this.announce(radioLine(this.handled(view)));
  }

  /** List the zones or call signs that fit what a field holds. */
  find(field, chosen) {
    const { zoneNames, roster } = this.link.copy;
    this.picker.open(field, field.name === `fact.${ZONE}` ? zoneNames : roster.units);
    while (this.picker.names.includes(chosen) && this.picker.chosen !== chosen) this.picker.move(1);
  }

  /** Enter in such a field. Of several that fit, none is taken unseen. A zone that fits none is asked for, to get suggestions. */
  pick(field, name = this.picker.chosen) {
    if (!name && this.picker.names.length) return this.picker.move(1);
    const isZone = field.name === `fact.${ZONE}`;
    if (!name && !isZone) return;
    name ??= tidy(field.value);
    field.value = field.defaultValue;
    this.picker.close();
    // The board's field keeps the focus, since units are often marked several at a time.
    if (!isZone) return this.hand.board.mark([name], this.hand.board.applies({ sign: name, list: field.name }) ? field.name : "busy");
    this.focusSearch();
    // In a narrow window the field is far below the call signs that it is about to change.
    byId("lead").scrollIntoView({ block: "nearest" });
    this.call.answer({ [ZONE]: name });
  }

  focusSearch() {
    this.input.focus({ preventScroll: true });
    this.input.select();
  }

  /** Every answer has its address, and Back returns to the call before. */
  remember(view) {
    const search = view?.query.href ?? "";
    document.title = (view ? `${headingOf(view.answer, view.copy).lead} · ` : "") + this.settings.agency;
    const isLeaving = !view && this.isCommitted;
    if (!view) this.isCommitted = false;
    const call = view ? this.call.id : null;
    if (search === location.search && call === (history.state?.call ?? null)) return;
    try {
      history[isLeaving ? "pushState" : "replaceState"]({ call }, "", location.pathname + search);
    } catch {
      // Some browsers refuse this for a file, or when it is done too often.
    }
  }

  drawStatus() {
    const { link, settings } = this;
    redraw(byId("banners"), drawBanners({ link, settings, view: this.call.view }));
    this.hand.draw();
    for (const lead of byId("notices").querySelectorAll("[data-name]")) {
      redraw(lead, `${lead.dataset.name} ${link.state === "up" ? "is" : "was last known to be"} on.`);
    }
    byId("contents").hidden = Boolean(this.input.value);
    byId("keys").hidden = !link.copy;
    byId("next").hidden = !link.copy || !this.input.value;
    if (!byId("kept") || !link.copy) return;
    const kept = link.isKept ? "· This page also opens offline." : "";
    redraw(byId("kept"), canSave() ? kept : "· Without HTTPS this page cannot reopen offline, so keep the file.");
  }

  async copyLine() {
    const { view, settled } = this.call;
    if (!view) return;
    if (document.activeElement === this.input) this.input.select();
    const isOffline = !view.isFromServer && this.link.state !== "up";
    const isDone = settled && (await toClipboard(radioLine({ ...this.handled(view), isOffline })));
    const label = byId("result").querySelector("[data-action=copy] span");
    if (!label) return;
    label.textContent = isDone ? "Copied" : "Not copied";
    this.announce(label.textContent);
    setTimeout(() => (label.textContent = "Copy"), 2000);
  }

  startTimers() {
    const { settled: view, id } = this.call;
    if (view) this.timers.start(id, headingOf(view.answer, view.copy).lead, view.answer.timers);
  }

  pressQuestion(key) {
    const { view } = this.call;
    if (view?.answer.status === "unapplied") return key === QUESTION_KEYS[0] && byId("result").querySelector("input")?.select();
    const ask = view && asksOf(view).find((one) => one.key === key);
    if (!ask) return;
    const field = byId("result").querySelector(`[name="fact.${ask.fact}"]`);
    if (field && (field !== document.activeElement || !ask.choices.length)) {
      field.focus();
      field.select();
    } else {
      this.focusSearch();
      this.call.cycle(ask);
    }
  }

  raiseAlarm() {
    const { view, wanted } = this.call;
    const next = Number(wanted.alarm || 1) + 1;
    if (next <= view.lastAlarm) this.call.raise(String(next));
  }

  /** A lone unit is passed over at once. Of several, each press moves to the next, and Enter chooses. */
  passOver() {
    const buttons = [...byId("result").querySelectorAll("[data-action=noAnswer]")];
    if (buttons.length === 1) buttons[0].click();
    else buttons[(buttons.indexOf(document.activeElement) + 1) % buttons.length]?.focus();
  }

  send(withOptional) {
    if (!this.hand.send(withOptional)) return;
    this.isCommitted = true;
    this.focusSearch();
    this.announce("Marked as sent.");
  }
}
