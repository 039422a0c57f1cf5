// The notice of revisions that this reader has yet to read. It stays until they say that they have.

class News {
  constructor(settings) {
    this.settings = settings;
    this.key = `unread:${settings.page}`;
    this.drawn = byId("unread")?.cloneNode(true);
    // A saved page is the same for every reader, so it goes by what this browser last heard.
    this.numbers = settings.mode === "saved" ? lasting.get(this.key) : this.drawn?.dataset.numbers;
    this.isInPlace = Boolean(this.numbers);
  }

  /** A reply with no such header says nothing: the database may be down. */
  heard(headers) {
    const numbers = headers.get("Unread-Revisions");
    if (!numbers) return;
    if (numbers !== this.kept) lasting.set(this.key, numbers);
    this.numbers = this.kept = numbers;
  }

  /** In the words of lookup/news.py. Revisions are listed by their start, whatever their numbers. */
  words({ revision, scheduled }) {
    const unread = String(this.numbers).split("-").map(Number).filter(Boolean);
    if (unread.includes(revision.number)) return [`Revision ${revision.number} is now in force.`, "What changed"];
    if (!unread.length) return null;
    const when = unread[0] === scheduled?.number ? `starts on ${scheduled.since}` : "is scheduled";
    return [`Revision ${unread[0]} ${when}.`, "What will change"];
  }

  banners({ state, copy }) {
    if (state === "file" || state === "withdrawn") return [];
    if (!copy) return this.drawn ? [this.drawn.cloneNode(true)] : [];
    const words = this.words(copy);
    // News that comes during a call floats, and moves nothing. It takes its place between calls.
    this.isInPlace = Boolean(words) && (this.isInPlace || !byId("code").value);
    if (!words || (this.dismissed === words[0] && !this.isInPlace)) return [];
    const link = state === "up" && h("a", { href: this.settings.changes, target: "_blank" }, words[1]);
    const notice = h("p.banner.unread.i-note", h("span", h("b", words[0]), " ", link || "Read it once the server is back."));
    if (!this.isInPlace) {
      const close = dismissButton(null, "Dismiss this notice");
      close.addEventListener("click", () => {
        this.dismissed = words[0];
        notice.remove();
        byId("code").focus();
        byId("code").select();
      });
      notice.classList.add("news");
      notice.append(close);
    }
    return [notice];
  }
}
