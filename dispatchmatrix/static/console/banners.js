// What the console says about where its answers come from.

function ageWords(since) {
  const minutes = Math.max(0, Math.floor((Date.now() - since) / 60000));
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
  if (!copy) return [];
  const { revision, scheduled } = copy;
  const banners = [];
  if (state !== "up") {
    const age = ageWords(link.confirmedAt);
    const [lead, source] = state === "file"
      ? ["Offline file.", `It holds revision ${revision.number}, was saved ${age} ago, and does not update itself.`]
      : ["Offline.", `Answering from the copy of revision ${revision.number}, last confirmed ${age} ago.`];
    banners.push(banner("warn.i-offline", lead, source));
    if (copy.contingencies.length) {
      const known = copy.on.length ? `${copy.on.join(" and ")} ${copy.on.length > 1 ? "were" : "was"} on` : "No contingency was on";
      banners.push(banner("warn.i-clock", `${known} ${age} ago.`, "One may have been declared or stood down since."));
    }
    if (scheduled && Date.parse(scheduled.effective_at) <= Date.now()) {
      const lead = `Revision ${scheduled.number} was due to start on ${scheduled.since}.`;
      banners.push(banner("urgent.i-warning", lead, "This copy does not have it, so its answers may be out of date."));
    }
  }
  const isBehind = view && view.answer.revision.number !== revision.number && view.copy !== copy;
  if (isBehind) {
    const again = h("button", { type: "button", "data-action": "again" }, "Look it up again");
    const notice = banner(
      "news.i-note",
      `Revision ${revision.number} is now in force.`,
      isBehind && [`The call in hand is still from revision ${view.answer.revision.number}. `, again, " · "],
      h("a", { href: settings.changes, target: "_blank" }, "What changed"),
    );
    banners.push(notice);
  }
  return banners;
}
