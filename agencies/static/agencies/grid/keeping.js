// Unsaved edits in the browser's storage, under a key for each person, revision and open page.
import { newToken } from "./row.js";

export class Keeping {
  // False while the browser refuses to keep them.
  works = true;

  constructor(prefix) {
    this.prefix = prefix;
    this.key = this.prefix + newToken();
  }

  write(rows, key = this.key) {
    try {
      if (rows.length) localStorage.setItem(key, JSON.stringify(rows));
      else localStorage.removeItem(key);
      this.works = true;
    } catch {
      this.works = false;
    }
  }

  // Move what earlier pages left into this one. A second edit to one row stays for the next page.
  recover(sheet) {
    let keys = [];
    try {
      keys = Object.keys(localStorage).filter((key) => key.startsWith(this.prefix));
    } catch {
      this.works = false;
    }
    for (const key of keys) {
      const left = sheet.adopt(JSON.parse(localStorage.getItem(key) ?? "[]"));
      this.keep(sheet);
      if (this.works) this.write(left, key);
    }
  }

  keep(sheet) {
    this.write(sheet.rows.filter((row) => row.pending).map((row) => row.record()));
  }
}
