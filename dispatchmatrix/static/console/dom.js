// Building elements. Text is only ever added as text, so nobody's words can become markup.

const byId = (id) => document.getElementById(id);

/** `h("p.note.quiet", {title: "…"}, children…)`. A child or attribute that is false or absent is left out. */
function h(selector, ...children) {
  const [name, ...classes] = selector.split(".");
  const element = document.createElement(name);
  if (classes.length) element.className = classes.filter(Boolean).join(" ");
  if (children[0]?.constructor === Object) {
    for (const [key, value] of Object.entries(children.shift())) {
      if (value !== false && value != null) element.setAttribute(key, value);
    }
  }
  const add = (child) => (Array.isArray(child) ? child.forEach(add) : child && element.append(child));
  add(children);
  return element;
}

const CONTROLS = new Set(["A", "BUTTON", "FORM"]);

/** Whether `old` may stay in place of `fresh`. A control never comes to mean something else, and a field keeps no typing. */
function standsFor(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return false;
  if (!old.tagName) return true;
  if (old.tagName === "FORM") return old.isEqualNode(fresh) && old[0].value === old[0].defaultValue;
  const isSame = (name) => name === "href" || old.getAttribute(name) === fresh.getAttribute(name);
  if (CONTROLS.has(old.tagName)) return old.textContent === fresh.textContent && [old, fresh].every((one) => one.getAttributeNames().every(isSame));
  return old.classList[0] === fresh.classList[0] && isSame("role") && isSame("data-fact");
}

/** Make `element` hold what `drawn` does, keeping what is the same: only the rest is laid out again. It uses `drawn` up. */
function patch(element, drawn) {
  let old = element.firstChild;
  const dropUpTo = (kept) => {
    while (old !== kept) {
      const gone = old;
      old = old.nextSibling;
      gone.remove();
    }
  };
  for (const fresh of [...drawn.childNodes]) {
    let kept = old;
    while (kept && !standsFor(kept, fresh)) kept = fresh.tagName ? kept.nextSibling : null;
    if (!kept) {
      element.insertBefore(fresh, old);
      continue;
    }
    dropUpTo(kept);
    old = kept.nextSibling;
    if (!kept.tagName) {
      if (kept.data !== fresh.data) kept.data = fresh.data;
    } else if (!kept.isEqualNode(fresh) || kept.querySelector("input")) {
      for (const name of kept.getAttributeNames()) if (!fresh.hasAttribute(name)) kept.removeAttribute(name);
      for (const name of fresh.getAttributeNames()) if (kept.getAttribute(name) !== fresh.getAttribute(name)) kept.setAttribute(name, fresh.getAttribute(name));
      patch(kept, fresh);
    }
  }
  dropUpTo(null);
}

/** A long title may break after a slash, and then need not break inside a word. */
const breakable = (text) => text.split("/").flatMap((part, place) => (place ? ["/", h("wbr"), part] : [part]));

/** Replace what an element holds, unless that would change nothing: focus and selection survive. */
function redraw(element, ...children) {
  const next = h("div", ...children);
  if (element.querySelector("details[open]")) next.querySelector("details")?.setAttribute("open", "");
  if (next.innerHTML === element.innerHTML) return;
  const focused = element.contains(document.activeElement) && document.activeElement;
  element.replaceChildren(...next.childNodes);
  if (!focused) return;
  const identity = ({ dataset }) => [dataset.action, dataset.about].join();
  const same = [...element.querySelectorAll(focused.tagName)].find((one) => identity(one) === identity(focused));
  (same ?? element.closest("details")?.querySelector("summary"))?.focus({ preventScroll: true });
}

function button(selector, action, label, key) {
  const attributes = { type: "button", "data-action": action, "aria-keyshortcuts": key };
  return h(`button.${selector}`, attributes, h("span", label), key && h("kbd", key));
}

function aboutButton(action, about, text, label) {
  return h("button.button", { type: "button", "data-action": action, "data-about": about, "aria-label": label }, text);
}

function dismissButton(action, label) {
  return h("button.icon.i-close", { type: "button", "data-action": action, "aria-label": label });
}

const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
