// The rows in their order, kept in step with the server's without moving any under the cursor.
import { FIELDS } from "./columns.js";
import { Row, byField } from "./row.js";

const NOT_SAID = "The matrix does not say";
const unpacked = (cells) => cells && byField((_, at) => cells[at] ?? "");

export class Sheet {
  rows = [];
  // The empty row at the end, to type in.
  spare = null;
  findings = new Map();
  rules = new Map();
  standIns = null;

  constructor(sent, editable) {
    this.editable = editable;
    this.merge(sent);
  }

  // `own` are the rows whose edits this answers.
  merge(sent, own = new Set()) {
    const sameBase = sent.base === this.base;
    Object.assign(this, { base: sent.base, apparatus: sent.apparatus, facts: sent.facts });
    this.plans = new Map(Object.entries(sent.plans));
    this.planIds = new Map(Object.entries(sent.plan_ids));
    this.approvedPlans = new Map(Object.entries(sent.approved_plans));
    this.titles = new Map(Object.entries(sent.titles));

    const live = new Set(sent.rows.map(([id]) => id).filter(Boolean));
    const byId = new Map([...this.rows, ...own].filter((row) => row.id).map((row) => [row.id, row]));
    const idle = this.rows.filter((row) => sameBase && row.base !== null && !live.has(row.id));
    const byBase = new Map(idle.map((row) => [row.base, row]));
    const unmatched = new Set(this.rows);
    const following = new Map();
    let previous = null;
    for (const [id, base, protocol, level, cells, approved] of sent.rows) {
      const vacant = byBase.get(base);
      const row = byId.get(id) ?? (vacant && !(id && vacant.pending) ? vacant : new Row());
      if (unmatched.delete(row)) previous = row;
      else following.get(previous)?.push(row) ?? following.set(previous, [row]);
      const saved = unpacked(cells);
      for (const field of row.saved && saved && !own.has(row) ? FIELDS : []) {
        if (saved[field] !== row.saved[field]) row.othersAt[field] = performance.now();
      }
      // A row whose code was changed is no longer paired with its approved row, but came from it.
      if (row.approved && base === null) row.cameFrom = row.base;
      Object.assign(row, { base, protocol, level, saved, id: id ?? (row.pending ? row.id : null) });
      row.approved = base === null ? null : (unpacked(approved) ?? saved);
    }
    for (const row of unmatched) {
      Object.assign(row, { saved: null, approved: null, base: null, id: row.pending ? row.id : null });
    }
    this.rows = [null, ...this.rows].flatMap((row) => [...(row ? [row] : []), ...(following.get(row) ?? [])]);
    this.keepSpare();
  }

  keepSpare() {
    if (!this.editable || (this.spare && !this.spare.present)) return;
    this.spare = new Row();
    this.rows.push(this.spare);
  }

  // New rows, after `row` or else at the end.
  insert(count, row = this.spare) {
    const added = Array.from({ length: count }, () => new Row());
    const at = row ? this.rows.indexOf(row) + (row === this.spare ? 0 : 1) : this.rows.length;
    this.rows.splice(at, 0, ...added);
    return added;
  }

  // Take up the edits that the browser kept. Returns those for a row that has one already.
  adopt(records) {
    const byId = new Map(this.rows.filter((row) => row.id).map((row) => [row.id, row]));
    const removed = new Map(this.rows.filter((row) => !row.id && row.approved).map((row) => [row.base, row]));
    const tokens = new Set(this.rows.map((row) => row.token).filter(Boolean));
    return records.filter(({ base, ...edit }) => {
      const row = edit.id ? byId.get(edit.id) : removed.get(base);
      if (row?.pending || tokens.has(edit.token)) return true;
      const fits = row && (edit.id || row.approved.code === edit.cells.code?.value);
      Object.assign(fits ? row : this.insert(1)[0], edit);
      return false;
    });
  }

  mark({ findings, rules, answered_by, falls_to }) {
    this.findings = new Map();
    for (const [message, blocks, accepted, codes] of findings) {
      for (const code of codes) {
        this.findings.set(code, [...(this.findings.get(code) ?? []), { message, blocks, accepted }]);
      }
    }
    this.rules = new Map(rules.flatMap(([names, codes]) => codes.map((code) => [code, names])));
    this.standIns = { approved: new Map(Object.entries(answered_by)), saved: new Map(Object.entries(falls_to)) };
  }

  findingsOf(row) {
    return (row.saved && this.findings.get(row.saved.code)) || [];
  }

  stateOf(row) {
    if (this.base === null && row.exists) return "";
    const name = row.approved?.dispatch_code;
    const differs = name && String(this.plans.get(name)) !== String(this.approvedPlans.get(name));
    return row.state || (differs ? "Plan changed" : "");
  }

  text(row, name) {
    if (name === "sends") return this.sends(row);
    return name === "sent" ? this.sent(row) : row.value(name);
  }

  // What the draft holds, and so never what was typed and is not saved.
  sends(row) {
    if (row.saved) return words(row.saved, this.plans);
    return row.approved ? this.standIn(row.approved.code, "saved", this.plans) : "";
  }

  sent(row) {
    if (!row.approved) {
      return row.saved && this.base !== null ? this.standIn(row.saved.code, "approved", this.approvedPlans) : "";
    }
    const name = row.approved.dispatch_code;
    const lead = name && row.saved && name !== row.saved.dispatch_code ? `${name}: ` : "";
    return lead + words(row.approved, this.approvedPlans);
  }

  // What a call gets where it has no such row.
  standIn(code, side, plans) {
    if (!this.standIns) return "No row";
    const other = this.standIns[side].get(code);
    if (!other) return `No row. ${NOT_SAID}`;
    const rows = this.rows.map((row) => row[side]).filter((cells) => cells?.code === other);
    return `As ${other}: ${rows.map((cells) => words(cells, plans) + (cells.when && ` if ${cells.when}`)).join("; ")}`;
  }
}

function words({ dispatch_code: name, units }, plans) {
  if (!name) return units || NOT_SAID;
  const [plan, dispatches, instructions] = plans.get(name) ?? [NOT_SAID, false];
  return (dispatches && units ? `${plan} + ${units}` : plan) + (instructions ? `; ${instructions}` : "");
}
