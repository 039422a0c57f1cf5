// Keeps what is typed in any admin form in this browser, for its own person, until the server has
// taken it, and sends each form once. `data-keep="off"` leaves a form or a field out.
// See agencies/admin/keeping/.
"use strict";

(() => {
  const { person, posted, signOut } = document.currentScript.dataset;
  const ALL = "dispatchmatrix.typed:";
  const OWN = `${ALL}${person}:`;
  const LIFE_MS = 7 * 86_400_000;
  const RESEND_MS = 15_000;
  // Hidden fields that do not tell one form from another.
  const PASSING = /^(_|csrf|initial-)|-|^(seen|version|sha256|evidence|declared|heard|marker|select_across)$/;
  const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
  const serialOf = (form) => form.querySelector("[data-serial]")?.dataset.serial;
  const isKept = (form) => serialOf(form) && !form.closest('[data-keep="off"]');
  const states = new WeakMap();
  const touched = new Set();
  let started = false;
  let unkept = false;

  function copies(start = OWN) {
    try {
      const keys = Object.keys(localStorage).filter((key) => key.startsWith(start));
      return new Map(keys.map((key) => [key, JSON.parse(localStorage[key])]));
    } catch {
      return new Map();
    }
  }

  function store(key, copy) {
    try {
      if (copy) localStorage[key] = JSON.stringify(copy);
      else localStorage.removeItem(key);
      unkept = false;
    } catch {
      unkept = Boolean(copy);
    }
  }

  function keyOf(form) {
    const address = new URL(form.getAttribute("action") || "", location.href);
    const query = form.matches("#changelist-form") ? [] : [...address.searchParams];
    const hidden = [...form.querySelectorAll("[type=hidden]")].map((field) => [field.name, field.value]);
    const marks = [...query, ...hidden].filter(([name]) => !PASSING.test(name)).map((pair) => pair.join("="));
    return `${OWN}${address.pathname}?${[...new Set(marks)].sort().join("&")}`;
  }

  // `saved` overrides what a field was served with. `away` holds edits whose field is not here.
  function stateOf(form) {
    if (!states.has(form)) states.set(form, { key: keyOf(form), saved: {}, away: {}, page: location.pathname });
    return states.get(form);
  }

  function keep(form, sent) {
    const { key, saved, away, page } = stateOf(form);
    const edits = { ...away };
    for (const [name, group] of typedFields.of(form)) {
      const [was, now] = [saved[name] ?? typedFields.read(group, true), typedFields.read(group)];
      if (!same(was, now)) edits[name] = { was, now, label: typedFields.label(group), words: typedFields.words(group, now) };
    }
    store(key, Object.keys(edits).length ? { edits, sent, page, at: Date.now() } : null);
    return Object.values(edits);
  }

  function element(tag, text, className = "") {
    return Object.assign(document.createElement(tag), { textContent: text, className });
  }

  function notice(lead, lines, throwAway) {
    const box = element("div", "", "notice typed-notice");
    const button = element("button", "Throw it away", "action quiet");
    const list = element("ul", "");
    box.setAttribute("role", "status");
    button.type = "button";
    button.addEventListener("click", () => (box.remove(), throwAway()));
    list.append(...lines.map((line) => element("li", line)));
    box.append(element("span", `${lead} `), button, ...(lines.length ? [list] : []));
    return box;
  }

  function restore(form, copy) {
    const state = stateOf(form);
    const [lines, restored] = [[], []];
    Object.keys(copy.edits).forEach((name) => typedFields.makeRoom(form, name));
    const groups = typedFields.of(form);
    if (posted !== undefined) state.page = copy.page;
    for (const [name, edit] of Object.entries(copy.edits)) {
      const group = groups.get(name);
      const served = group && typedFields.read(group, true);
      if (same(served, edit.now)) {
        // A form that comes back with its errors shows what was typed, which is still not saved.
        if (posted !== undefined) state.saved[name] = edit.was;
      } else if (group && typedFields.write(group, edit.now)) {
        restored.push(group);
        state.saved[name] = same(served, edit.was) ? served : edit.was;
        if (!same(served, edit.was)) lines.push(`${edit.label} was changed meanwhile. Saved now: “${typedFields.words(group, served)}”. Yours: “${edit.words}”.`);
      } else {
        state.away[name] = edit;
        lines.push(`Not on this page now. ${edit.label}: “${edit.words}”`);
      }
    }
    keep(form);
    if (!restored.length && !lines.length) return;
    form.prepend(notice(`What you typed here earlier is ${restored.length ? "back" : "kept"}. It is not saved yet.`, lines, () => {
      Object.assign(state, { saved: {}, away: {} });
      for (const group of restored) typedFields.write(group, typedFields.read(group, true));
      keep(form);
    }));
  }

  function dropTaken() {
    const taken = document.cookie.match(/(?:^|; )form_taken=(\w+)/)?.[1];
    for (const [key, copy] of copies(ALL)) {
      if ((taken && copy.sent === taken) || !(Date.now() - copy.at < LIFE_MS)) store(key, null);
    }
  }

  function begin() {
    const forms = new Map([...document.forms].filter(isKept).map((form) => [stateOf(form).key, form]));
    for (const [key, copy] of copies()) {
      if (forms.has(key)) restore(forms.get(key), copy);
      else if (copy.page !== location.pathname) continue;
      // A reply that no longer holds the form, such as a new token, has taken it.
      else if (posted !== undefined && copy.sent && !document.querySelector(".messagelist .error")) store(key, null);
      else if (![...forms.keys()].some((other) => other.startsWith(`${OWN}${copy.page}?`))) {
        const lines = Object.values(copy.edits).map((edit) => `${edit.label}: “${edit.words}”`);
        const lead = "You typed this earlier and it was not saved. Its form is no longer here.";
        document.getElementById("content")?.prepend(notice(lead, lines, () => store(key, null)));
      }
    }
  }

  function changed({ target: { form } }) {
    if (!form || !isKept(form)) return;
    touched.add(form);
    if (started) keep(form);
  }

  function submitting(event) {
    const form = event.target;
    if (form.getAttribute("action") === signOut) {
      const own = [...copies().keys()];
      if (own.length && !confirm("Some of what you typed is not saved. Sign out and throw it away?")) event.preventDefault();
      else own.forEach((key) => store(key, null));
    } else if (form.dataset.throwsAway) {
      for (const [key, copy] of copies()) if (copy.sent === form.dataset.throwsAway) store(key, null);
    } else if (isKept(form)) {
      const hidden = (name) => typedFields.named(form, name) ?? form.appendChild(Object.assign(element("input", ""), { type: "hidden", name }));
      hidden("_pressed").value = event.submitter?.textContent.trim() || event.submitter?.value || "";
      hidden("_typed").value = JSON.stringify(keep(form, serialOf(form)).map((edit) => [edit.label, edit.words.slice(0, 20_000)]));
      unkept = false;
    }
  }

  function once(event) {
    if (event.defaultPrevented || !serialOf(event.target)) return;
    const state = stateOf(event.target);
    if (Date.now() - state.sentAt < RESEND_MS && state.sentBy === event.submitter) event.preventDefault();
    else Object.assign(state, { sentAt: Date.now(), sentBy: event.submitter });
  }

  dropTaken();
  // After the admin's own scripts have drawn their "Add another" links.
  window.addEventListener("load", () => setTimeout(() => {
    begin();
    started = true;
    touched.forEach((form) => keep(form));
    document.documentElement.dataset.keeping = "";
  }));
  document.addEventListener("input", changed);
  document.addEventListener("change", changed);
  document.addEventListener("formset:removed", () => touched.forEach((form) => keep(form)));
  window.addEventListener("submit", submitting, true);
  window.addEventListener("submit", once);
  window.addEventListener("pageshow", () => [...document.forms].forEach((form) => delete states.get(form)?.sentAt));
  // Where the browser has no room for a copy, it can at least ask.
  window.addEventListener("beforeunload", (event) => unkept && event.preventDefault());
})();
