// Started timers. They belong to the call that started them, and run on through later calls.

class Timers {
  constructor(element, agency, announce) {
    Object.assign(this, { element, announce, store: keeper("sessionStorage"), key: `timers:${agency}` });
    this.running = this.store.get(this.key) ?? [];
    this.draw();
    setInterval(() => this.tick(), 250);
  }

  /** Starting one call's timers twice must not set its clock back. */
  start(callId, label, timers) {
    if (!timers.length || this.running.some(({ id }) => id === callId)) return;
    const inOrder = [...timers].sort((a, b) => a.after_seconds - b.after_seconds);
    this.keep([...this.running, { id: callId, label, timers: inOrder, startedAt: Date.now() }]);
    this.announce("Timers started.");
  }

  stop(callId) {
    this.keep(this.running.filter(({ id }) => id !== callId));
  }

  keep(running) {
    this.running = running;
    this.store.set(this.key, running.length ? running : null);
    this.draw();
  }

  draw() {
    const line = ({ id, label }) =>
      h("p.banner.i-clock", { role: "timer" }, h("code"), h("span"), dismissButton(`stop ${id}`, `Stop the timers of ${label}`));
    this.element.replaceChildren(...this.running.map(line));
    this.tick();
  }

  tick() {
    this.running.forEach(({ label, timers, startedAt }, place) => {
      const line = this.element.children[place];
      const elapsed = Math.floor((Date.now() - startedAt) / 1000);
      const due = timers.filter((timer) => timer.after_seconds <= elapsed);
      const next = timers[due.length];
      const lastDue = due.filter((timer) => timer.after_seconds === due.at(-1).after_seconds);
      const now = lastDue.map((timer) => timer.text).join(" ");
      if (now && line.dataset.due !== now) this.announce(`Timer due for ${label}: ${now}`);
      line.dataset.due = now;
      line.classList.toggle("due", Boolean(now));
      const left = next && clock(next.after_seconds - elapsed);
      redraw(line.children[0], now ? "DUE" : left);
      redraw(line.children[1], h("b", label), now ? ` · ${now}` : ` · When it runs out: ${next.text}`, now && next && ` Next in ${left}.`);
    });
  }
}
