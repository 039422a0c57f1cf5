// Pickers that write a rule's calls and condition as text. The text is all that is saved.
"use strict";

document.addEventListener("DOMContentLoaded", () => {
  const source = document.getElementById("rule-pickers");
  if (!source) return;
  const offered = JSON.parse(source.textContent);
  const form = document.getElementById("rule_form");
  const quote = (text) => `"${text.replaceAll('"', '""')}"`;

  function element(tag, properties = {}, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  const options = (pairs) => pairs.map((pair) => (Array.isArray(pair) ? new Option(pair[1], pair[0]) : new Option(pair)));
  const group = (label, pairs) => (pairs.length ? [element("optgroup", { label }, ...options(pairs))] : []);
  const select = (ariaLabel, ...children) => element("select", { ariaLabel }, ...children);
  const button = (text, ariaLabel, onclick) => element("button", { type: "button", className: "action", ariaLabel, onclick }, text);
  const chip = (text, remove) => element("span", { className: "pick" }, text, button("×", `Remove ${text}`, remove));

  function write(field, text) {
    field.value = text;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function place(field, ...rows) {
    const box = element("div", { className: "pickers" }, ...rows);
    field.before(box);
    box.append(field);
  }

  function callPicker(field, name) {
    const calls = select(`${name}: protocol or call type`, new Option("Any protocol", ""), ...group("Protocols", offered.protocols), ...group("Call types", offered.callTypes));
    const level = select(`${name}: level`, new Option("Any level", ""), ...options(offered.levels));
    const code = select(`${name}: code`);
    const chips = element("div", { className: "picked" });
    const lines = () => field.value.split("\n").map((line) => line.trim()).filter(Boolean);
    const isCallType = () => offered.callTypes.includes(calls.value);
    const broad = () => {
      if (isCallType() || !level.value) return calls.value;
      return calls.value ? `${calls.value}-${level.value}` : level.selectedOptions[0].text;
    };
    const add = button("Add", `Add to: ${name}`, () => {
      write(field, [...new Set([...lines(), code.value || broad()])].join("\n"));
      calls.value = level.value = "";
      fit();
      calls.focus();
    });
    function fit() {
      const codes = calls.value ? offered.codes.filter((one) => one.startsWith(`${broad()}-`)) : [];
      code.replaceChildren(new Option("Any code", ""), ...options(codes));
      code.hidden = !codes.length;
      level.hidden = isCallType() || !offered.levels.length;
      add.disabled = !broad();
    }
    function show() {
      const without = (line) => () => (write(field, lines().filter((other) => other !== line).join("\n")), calls.focus());
      chips.replaceChildren(...lines().slice(0, 40).map((line) => chip(line, without(line))));
    }
    calls.onchange = level.onchange = fit;
    field.addEventListener("input", show);
    place(field, element("div", { className: "picker" }, calls, level, code, add), chips);
    fit();
    show();
  }

  // Each gives its controls, and a function for the text that they stand for, if they are filled in.
  const KINDS = {
    yes_no({ key }) {
      const answer = select("Answer", ...options([["", "yes"], ["not ", "no"]]));
      return [[answer], () => answer.value + key];
    },
    number({ key }) {
      const signs = [[">", "is over"], [">=", "is at least"], ["<", "is under"], ["<=", "is at most"], ["=", "is"], ["!=", "is not"]];
      const [sign, number] = [select("Comparison", ...options(signs)), element("input", { type: "number", step: "any", ariaLabel: "Number" })];
      return [[sign, number], () => number.value && `${key} ${sign.value} ${Number(number.value)}`];
    },
    choice({ key, choices }) {
      const sign = select("Comparison", ...options([["", "is"], ["not ", "is not"]]));
      const ticks = choices.map((value) => element("input", { type: "checkbox", value }));
      const list = element("div", { className: "ticks", role: "group", ariaLabel: "One of" }, ...ticks.map((tick) => element("label", {}, tick, tick.value)));
      const ticked = () => ticks.filter((tick) => tick.checked).map((tick) => quote(tick.value));
      return [[sign, list], () => ticked().length && `${sign.value}${key} in (${ticked().join(", ")})`];
    },
    day: (test) => KINDS.choice(test),
    time({ key }) {
      const [from, to] = ["From", "Until"].map((ariaLabel) => element("input", { type: "time", ariaLabel }));
      return [["from", from, "until", to], () => from.value && to.value && `${key} between ${from.value} and ${to.value}`];
    },
    date({ key }) {
      const days = Array.from({ length: 31 }, (_, day) => `${day + 1}`);
      const ends = ["First", "Last"].map((end) => [select(`${end} month`, ...options(offered.months)), select(`${end} day`, ...options(days))]);
      const spelt = () => ends.map((end) => end.map((part) => part.value).join(" ")).join(" and ");
      return [["from", ...ends[0], "through", ...ends[1]], () => `${key} between ${spelt()}`];
    },
  };

  // Returns a function that takes the condition's parts, as the server has read them.
  function conditionPicker(field) {
    const groups = [...new Set(offered.tests.map((test) => test.group))];
    const numbered = (name) => offered.tests.flatMap((test, number) => (test.group === name ? [[number, test.label]] : []));
    const word = select("Join with", ...options(["and", "or"]));
    const what = select("What to test", new Option("Choose what to test", ""), ...groups.flatMap((name) => group(name, numbered(name))));
    const [controls, chips] = [element("span", { className: "picker" }), element("div", { className: "picked" })];
    let [text, read] = [() => "", null];
    const add = button("Add", "Add to: When", () => {
      const before = field.value.trim();
      const needsBrackets = read ? read.word && read.word !== word.value : /\b(and|or)\b/i.test(before);
      write(field, before ? `${needsBrackets ? `(${before})` : before} ${word.value} ${text()}` : text());
      what.value = "";
      fit();
      what.focus();
    });
    function fit() {
      const test = offered.tests[what.value];
      const [parts, spell] = test ? KINDS[test.kind](test) : [[], () => ""];
      controls.replaceChildren(...parts);
      text = spell;
      add.disabled = !text();
    }
    what.onchange = fit;
    controls.oninput = () => (add.disabled = !text());
    field.addEventListener("input", () => {
      read = null;
      word.hidden = !field.value.trim();
      chips.inert = true;
    });
    place(field, element("div", { className: "picker" }, word, what, controls, add), chips);
    word.hidden = !field.value.trim();
    fit();
    return (clauses) => {
      read = clauses;
      const without = (place) => () => (write(field, clauses.texts.toSpliced(place, 1).join(` ${clauses.word} `)), what.focus());
      chips.replaceChildren(...(clauses?.texts ?? []).flatMap((one, place) => [place ? clauses.word : "", chip(one, without(place))]));
      chips.inert = false;
    };
  }

  callPicker(form.elements.scopes, "On these calls");
  callPicker(form.elements.excluded, "Except");
  const showClauses = conditionPicker(form.elements.when);
  const box = document.getElementById("rule-reading");
  const fields = () => [...[...new FormData(form)].filter(([name]) => name[0] !== "_"), ["rule", box.dataset.rule]];
  const refresh = liveReading(form, box, box.dataset.address, fields, () => showClauses(JSON.parse(box.querySelector("#rule-clauses")?.textContent ?? "null")));
  box.parentElement.hidden = false;
  form.addEventListener("input", ({ target }) => target.name && target.name !== "name" && refresh());
  document.addEventListener("formset:removed", refresh);

  // Enter in a picker adds its choice. A choice that was never added must not be saved without.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches(".picker input")) return;
    event.preventDefault();
    event.target.closest(".pickers").querySelector(".picker > button").click();
  });
  form.addEventListener("submit", (event) => {
    const waiting = [...form.querySelectorAll(".pickers > .picker")].find((row) => [...row.querySelectorAll(":scope > select:not([aria-label='Join with'])")].some((one) => one.value));
    form.querySelector(".not-added")?.remove();
    if (!waiting) return;
    event.preventDefault();
    waiting.after(element("p", { className: "not-read not-added", role: "alert" }, "This is not in the rule yet. Press Add, or clear it, and then save."));
    waiting.querySelector("select:not([hidden])").focus();
  });
});
