// The server's time, as this computer can best reckon it from their last contact.
const ownClocks = () => ({ wall: Date.now(), steady: performance.now() });

class ServerClock {
  /** A page that `remembers` starts from how far this computer's clock was out at the last contact, on any page. */
  constructor(remembers) {
    const last = remembers && lasting.get("contact");
    const own = ownClocks();
    this.base = { ...own, time: last ? last.time + Math.max(0, own.wall - last.wall) : own.wall };
    this.isCorrected = Boolean(last);
    this.wasSetBack = Boolean(last) && own.wall < last.wall - MINUTE;
  }

  /** On two clocks, since one can be set back and the other can sleep. */
  get now() {
    const { time, wall, steady } = this.base;
    return Math.round(time + Math.max(Date.now() - wall, performance.now() - steady));
  }

  /** `sent` are the clocks as the request left, so that an answer runs out early and never late. */
  set(time, sent) {
    Object.assign(this, { base: { ...sent, time }, isSet: true, isCorrected: true, wasSetBack: false });
    lasting.set("contact", { time, wall: sent.wall });
  }

  /** No copy can be read before it was made. */
  notBefore(time) {
    if (this.isSet || this.now >= time) return;
    this.wasSetBack ||= time - this.now > 2 * MINUTE;
    this.base = { ...ownClocks(), time };
  }
}
