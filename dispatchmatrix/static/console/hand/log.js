// What this console sent, for entry in the CAD afterwards. It keeps no answer to a question and nothing that was typed.
const LOG_COLUMNS = { time: "Time", call: "Call", code: "Code", title: "Title", zone: "Zone", alarm: "Alarm", plan: "Dispatch code", response: "Response", signs: "Sent", missed: "Did not answer", during: "Contingencies", revision: "Revision", source: "Answered by" };
// What was sent with the server in reach is forgotten after this long. The rest stays until it is cleared.
const ONLINE_KEPT_MS = 3 * DAY_MS;

class SentLog {
  constructor(link, changed) {
    this.link = link;
    this.kept = new Kept(`${SENT_KEY}${link.settings.slug}`, changed);
  }

  of(callId) {
    return this.kept.items.filter(({ id }) => id === callId);
  }

  /** `signs` are those that this entry adds to its call. */
  add(id, { answer, query, copy, isFromServer }, signs, missed) {
    const { serverTime: at, state, switches } = this.link;
    const isLocal = (name) => switches.active.some((one) => one.name === name);
    const during = [...answer.contingencies.map((name) => (isLocal(name) ? `${name} (local)` : name)), ...switches.active.filter(({ isOn }) => !isOn).map(({ name }) => `${name} off (local)`)];
    const entry = {
      id, at, signs, missed, during,
      time: copy.clock.spell(at).replace("T", " "),
      call: this.of(id)[0]?.call ?? this.kept.items.reduce((last, { call }) => Math.max(last, call), 0) + 1,
      code: answer.code,
      title: answer.title,
      zone: copy.zones.size ? (query.facts.get(ZONE) ?? "") : "",
      alarm: query.alarm || "1",
      plan: answer.dispatch_code ?? "",
      response: answer.summary,
      revision: answer.revision.number,
      source: isFromServer && state === "up" ? "Server" : "Offline copy",
    };
    this.kept.change((entries) => [...entries.filter((one) => one.source !== "Server" || at - one.at < ONLINE_KEPT_MS), entry]);
  }

  get table() {
    const cells = (entry) => Object.keys(LOG_COLUMNS).map((name) => [entry[name]].flat().join(", "));
    return [Object.values(LOG_COLUMNS), ...this.kept.items.map(cells)];
  }

  save() {
    // A spreadsheet would run a cell that starts like a formula.
    const cell = (text) => `"${text.replace(/^(?=[=+\-@\t\r])/, "'").replaceAll('"', '""')}"`;
    const text = this.table.map((row) => `${row.map(cell).join(",")}\r\n`).join("");
    const { copy, settings, serverTime } = this.link;
    const href = URL.createObjectURL(new Blob([`\ufeff${text}`], { type: "text/csv" }));
    h("a", { href, download: `${settings.slug}-sent-${copy.clock.spell(serverTime).slice(0, 10)}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), MINUTE);
  }

  print() {
    const [headings, ...rows] = this.table;
    const table = h("table", h("thead", h("tr", headings.map((text) => h("th", text)))), h("tbody", rows.map((row) => h("tr", row.map((text) => h("td", text))))));
    byId("sent-sheet")?.remove();
    document.body.append(h("div", { id: "sent-sheet" }, h("h1", `${this.link.settings.agency}: sent from this console`), table));
    addEventListener("afterprint", () => byId("sent-sheet")?.remove(), { once: true });
    print();
  }

  draw(isClearing) {
    const line = ({ time, call, code, zone, alarm, signs, missed, response }) => {
      const words = [zone, alarm > 1 && `alarm ${alarm}`, signs.join(", ") || response, missed.length && `no answer from ${missed.join(", ")}`];
      return h("li", h("span", h("code", time.slice(5, 19)), " ", h("b", `${call}. ${code}`), ` ${words.filter(Boolean).join(" · ")}`));
    };
    const { items, isSafe } = this.kept;
    const clearing = isClearing ? [button("button", "clearLog", `Yes, clear all ${items.length}`), button("button", "keepLog", "Keep them")] : button("button", "askToClearLog", "Clear");
    return [
      !isSafe && NOT_KEPT(),
      items.length && [h("p.chips", button("button", "saveLog", "Save as CSV"), button("button", "printLog", "Print"), clearing), h("ol.entries", [...items].reverse().map(line))],
    ];
  }
}
