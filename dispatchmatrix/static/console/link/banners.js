// What the console says about where its answers come from.

function ageWords(milliseconds) {
  const minutes = Math.max(0, Math.floor(milliseconds / MINUTE));
  if (minutes < 1) return "less than a minute";
  if (minutes < 120) return plural(minutes, "minute");
  return minutes < 2880 ? plural(Math.floor(minutes / 60), "hour") : plural(Math.floor(minutes / 1440), "day");
}

const banner = (kind, lead, ...rest) => h(`p.banner.${kind}`, h("span", h("b", lead), " ", rest));

function drawBanners({ link, view, settings }) {
  const { copy, state } = link;
  if (state === "withdrawn") {
    const signIn = h("a", { href: `${settings.signIn}?next=${settings.page}` }, "Sign in");
    return banner("urgent.i-none", "You no longer have access to this agency.", "Its copy has been cleared. ", signIn);
  }
  if (!copy) return link.news.banners(link);
  const { revision } = copy;
  const isBehind = view && !view.query.at && view.answer.revision.number !== revision.number && view.copy !== copy;
  const again = h("button", { type: "button", "data-action": "again" }, "Look it up again");
  const outcome = state === "up" ? "Answers come from the server. Without it you get only the rows and rules." : "It shows the rows and rules, and applies none.";
  return [
    copy.fault && banner("urgent.i-warning", `This page cannot apply revision ${revision.number} itself.`, `${copy.fault} ${outcome}`),
    state !== "up" && offlineBanners(link),
    link.switches.draw(),
    isBehind && banner("news.i-note", `The call in hand is still from revision ${view.answer.revision.number}.`, `Revision ${revision.number} is now in force. `, again),
    link.news.banners(link),
  ];
}

function offlineBanners(link) {
  const { copy, state, clock, held, serverTime } = link;
  const { revision, scheduled } = copy;
  const age = link.ageOf(link.confirmedAt);
  const [lead, source] = state === "file"
    ? ["Offline file.", `It holds revision ${revision.number}, was saved ${age} ago, and does not update itself.`]
    : ["Offline.", `Answering from the copy of revision ${revision.number}, last confirmed ${age} ago.`];
  const hasStarted = revision !== held.revisions[0].revision;
  const readsClock = copy.clockKeys.length > 0 || held.revisions.length > 1;
  const time = `${untilWords(copy.clock.spell(serverTime))} at the agency`;
  return [
    banner("warn.i-offline", lead, source, hasStarted && ` It started on ${revision.since}, as scheduled then.`,
      readsClock && ` It is ${time}${clock.isCorrected ? "" : ", if this computer's clock is right"}.`),
    clock.wasSetBack && banner("urgent.i-clock", "This computer's clock is behind.", `It is taken to be ${time}, but may be later. Check any answer that depends on the time.`),
    scheduled && Date.parse(scheduled.effective_at) <= serverTime &&
      banner("urgent.i-warning", `Revision ${scheduled.number} was due to start on ${scheduled.since}.`, "This copy does not have it, so its answers may be out of date."),
  ];
}
