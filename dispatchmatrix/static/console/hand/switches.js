// Contingencies that the dispatcher has switched on or off at this console, until the server is back.
class Switches {
  constructor(link) {
    this.link = link;
    this.kept = new Kept(`switches:${link.settings.slug}`, () => link.changed(link.copy));
  }

  /** Each is {name, isOn, at}. One that the server has since overruled is `ended`, and only told of. */
  get active() {
    const { state, copy } = this.link;
    return state === "up" || !copy ? [] : this.kept.items.filter(({ name, ended }) => !ended && copy.contingencies.has(name));
  }

  get warnings() {
    return this.active.map(({ name, isOn }) => `${name} is switched ${isOn ? "on" : "off"} at this console only.`);
  }

  appliedTo(declared) {
    const { active } = this;
    if (!active.length) return declared;
    const untouched = inEffect(this.link.copy, declared).names.filter((name) => !active.some((one) => one.name === name));
    return [...untouched, ...active.filter(({ isOn }) => isOn).map(({ name }) => name)];
  }

  /** Switching on one step of a ladder switches the others off. */
  flip(name) {
    const { copy, on, lastKnownOn, serverTime } = this.link;
    const { group } = copy.contingencies.get(name);
    const isOn = !on.includes(name);
    const steps = isOn && group ? on.filter((other) => copy.contingencies.get(other).group === group) : [];
    const changes = [...steps.map((step) => ({ name: step, isOn: false })), { name, isOn }];
    this.kept.change((items) => [
      ...items.filter((one) => !one.ended && !changes.some((change) => change.name === one.name)),
      ...changes.filter((one) => one.isOn !== lastKnownOn.includes(one.name)).map((one) => ({ ...one, at: serverTime })),
    ]);
  }

  end() {
    const { lastKnownOn } = this.link;
    const differs = ({ name, isOn }) => isOn !== lastKnownOn.includes(name);
    if (this.kept.items.some((one) => !one.ended || !differs(one))) this.kept.change((items) => items.filter(differs).map((one) => ({ ...one, ended: true })));
  }

  dismiss() {
    this.kept.change((items) => items.filter(({ ended }) => !ended));
  }

  draw() {
    const { link } = this;
    const { state, copy, on, lastKnownOn } = link;
    if (state === "up") {
      const ended = this.kept.items.filter((one) => one.ended).map(({ name, isOn }) => `${name} is ${isOn ? "off" : "on"} again.`);
      const notice = banner("urgent.i-warning", "The server is back, and this console's own switches have ended.", ended.join(" "), " A supervisor can change that.");
      notice.append(dismissButton("switchesSeen", "Dismiss this notice"));
      return ended.length && notice;
    }
    if (!copy.contingencies.size) return [];
    const known = lastKnownOn.length ? `${lastKnownOn.join(" and ")} ${lastKnownOn.length > 1 ? "were" : "was"} on` : "No contingency was on";
    const toggle = (name) => h("button.button", { type: "button", "data-action": "flip", "data-about": name, "aria-pressed": String(on.includes(name)) }, name);
    const local = ({ name, isOn, at }) =>
      banner("contingency.i-warning", `Local: ${name} is ${isOn ? "on" : "off"}.`, `Switched at this console only, ${link.ageOf(at)} ago. `,
        isOn && copy.contingencies.get(name).instructions.map((text) => h("span.line.order", text)));
    return [
      h("details.banner.warn.switches", h("summary", h("b", `${known} when last checked, ${link.ageOf(link.confirmedAt)} ago.`), " Switch one here"),
        h("p", "One may have been declared or stood down since. A switch changes this console's answers only", state === "file" ? "." : ", until the server is back."),
        h("p.chips", { role: "group", "aria-label": "Contingencies that are on here" }, [...copy.contingencies.keys()].map(toggle))),
      this.active.map(local),
    ];
  }
}
