// A list that outlasts a reload, and is the same in every tab of this browser.
class Kept {
  /** `changed` is called with the items as they were. `isSafe` is false once the browser has refused to store them. */
  constructor(key, changed) {
    Object.assign(this, { key, changed, isSafe: true });
    this.items = this.stored();
    addEventListener("storage", (event) => (event.key ?? key).endsWith(key) && this.become(this.stored()));
  }

  stored() {
    const items = lasting.get(this.key);
    return Array.isArray(items) ? items : [];
  }

  change(edit) {
    const items = edit(this.isSafe ? this.stored() : this.items);
    this.isSafe = lasting.set(this.key, items.length ? items : null);
    this.become(items);
  }

  become(items) {
    const before = this.items;
    this.items = items;
    this.changed(before);
  }
}
