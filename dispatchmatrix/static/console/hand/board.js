// The unit board: who is busy or out of service. It is kept in this browser, and nobody else sees it.
const MARK_WORDS = { busy: "busy", unavailable: "out of service" };
const ASK_AFTER_MS = { busy: 90 * MINUTE, unavailable: 720 * MINUTE };

class Board {
  /** `changed` is called with the marks as they were. A mark is {sign, list, at, checkedAt}, and has a `call` if it was sent on one. */
  constructor(link, changed) {
    this.link = link;
    this.kept = new Kept(`board:${link.settings.slug}`, changed);
  }

  /** A revision may have dropped a unit, and a call sign that is also a type's name cannot be given as unavailable. */
  applies({ sign, list }) {
    const { copy } = this.link;
    return copy.roster.units.has(sign) && (list === "busy" || !typeNamed(copy, sign));
  }

  /** A call's own units are not busy for it. */
  marksFor(callId, marks = this.kept.items) {
    return marks.filter((mark) => this.applies(mark) && (!mark.call || mark.call !== callId));
  }

  mark(signs, list, more) {
    const at = this.link.serverTime;
    this.kept.change((marks) => [...marks.filter(({ sign }) => !signs.includes(sign)), ...signs.map((sign) => ({ sign, list, at, checkedAt: at, ...more }))]);
  }

  clear(isCleared) {
    this.kept.change((marks) => marks.filter((mark) => !isCleared(mark)));
  }

  confirm(sign) {
    this.kept.change((marks) => marks.map((mark) => (mark.sign === sign ? { ...mark, checkedAt: this.link.serverTime } : mark)));
  }

  get summary() {
    const counts = Object.entries(MARK_WORDS).map(([list, words]) => [this.kept.items.filter((mark) => mark.list === list).length, words]);
    return counts.filter(([count]) => count).map((pair) => pair.join(" ")).join(", ") || "No unit is marked";
  }

  drawMarks() {
    const line = (mark) => {
      const { sign, list, at, label } = mark;
      const remark = !this.applies(mark) && " · not applied: this revision has no such unit";
      const words = h("span", h("b", sign), ` ${MARK_WORDS[list]} for ${this.link.ageOf(at)}`, label && [" · ", h("span.whole", label)], remark);
      return h("li", words, aboutButton("free", sign, "Clear", `Clear ${sign}`));
    };
    return [!this.kept.isSafe && NOT_KEPT(), this.kept.items.length && h("ul.entries", this.kept.items.map(line))];
  }

  /** An old mark still holds until someone says otherwise. */
  drawQuestions() {
    const old = this.kept.items.filter(({ list, checkedAt }) => this.link.serverTime - checkedAt >= ASK_AFTER_MS[list]);
    const question = ({ sign, list, at }) =>
      h("li", h("span", h("b", `Is ${sign} still ${MARK_WORDS[list]}?`), ` Marked ${this.link.ageOf(at)} ago.`),
        aboutButton("still", sign, "Yes", `Yes, ${sign} is still ${MARK_WORDS[list]}`), aboutButton("free", sign, "Clear", `Clear ${sign}`));
    return old.length && h("ul.entries.old", old.map(question));
  }
}
