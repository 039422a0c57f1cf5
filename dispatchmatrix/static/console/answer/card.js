// Draws an answer, as templates/lookup/_card.html does on the server. A test holds the two together.

// Function keys, since a letter or a digit could be the start of the next call. F5 stays reload.
const QUESTION_KEYS = ["F1", "F2", "F3", "F4", "F6", "F7", "F8"];
const COPY_KEY = "F9";
const TIMER_KEY = "F10";

const VERDICTS = {
  no_dispatch: ["none", "No EMS response", "The policy sends no EMS unit."],
  undefined: [
    "unknown",
    "The matrix does not say",
    "This does not mean “send nothing”. Use your own procedure, or ask a supervisor.",
  ],
  needs_answer: ["fork", "Needs an answer", "What is sent depends on what you learn."],
  pending: ["clock", "Asking the server", "A contingency could change this response."],
  dispatch: ["note", "Follow the instructions", "The plan counts no units."],
};

function headingOf({ code, title, row }, copy) {
  const inWords = row !== null && (copy.plainText || !/^[0-9]/.test(code));
  const [lead, beside] = inWords ? [title, code] : [code, title];
  return { lead, inWords, beside: beside.toLowerCase() === lead.toLowerCase() ? "" : beside };
}

const rowName = (row) => (row === "*" ? "every call" : row);

/** For a fact that is given although this call does not ask for it. */
function bareQuestion(fact, copy) {
  const { prompt = fact, kind, choices = [], names = [] } = copy.facts.get(fact) ?? {};
  return { fact, prompt, kind, choices: [...(kind === "yes_no" ? ["yes", "no"] : choices), ...names.map(({ name }) => name)] };
}

/** Those of a query's marks that are this call's own, and not the unit board's. */
const ownMarks = ({ query, hand }, list) => query[list].filter((name) => !hand.marks.some((mark) => mark.sign === name && mark.list === list));

/** Every question of the call, in a lasting order, so that each keeps its key. */
function asksOf({ answer, query, firstQuestions, copy }) {
  const open = keyed(answer.questions, "fact");
  const questions = keyed(firstQuestions, "fact");
  for (const fact of query.facts.keys()) {
    if (!questions.has(fact)) questions.set(fact, bareQuestion(fact, copy));
  }
  return [...questions.values()].map((question, place) => {
    const value = query.facts.get(question.fact) ?? "";
    let state = value ? "answered" : "moot";
    if (open.has(question.fact)) state = question.together_with.length ? "quiet" : "open";
    const ask = { ...question, value, state, key: QUESTION_KEYS[place] };
    return isZone(ask.fact, copy) ? { ...ask, choices: withoutManyZones(ask.choices), isZone: true } : ask;
  });
}

/** `view` is an answer with the query that it answers. `hand` is what the unit board adds to it. */
function drawCard(view) {
  const { answer, copy } = view;
  const { warnings, timers, instructions } = answer;
  const asks = asksOf(view);
  const section = (title, attributes, ...children) => h("section", attributes, h("h3.eyebrow", title), children);
  const broader = h("span", h("b", "Matched a broader row:"), ` ${rowName(answer.row)}`);
  const instruction = ({ kind, text }) =>
    h(`li.${kind}.i-${kind}`, h("span", !saysItsKind(kind, text) && [h("b.kind", kind), " "], text));
  const timer = ({ after_seconds, text }) => h("li", h("code", clock(after_seconds)), " ", h("span", text));
  return h(
    `article.card.${answer.status}`,
    { "aria-labelledby": "lead" },
    drawHeading(answer, copy),
    h(
      "div.send",
      answer.match !== "exact" && h("p.broader.i-broader", broader),
      drawResponse(view, asks),
      instructions.length && h("ul.instructions", { "aria-label": "Instructions" }, instructions.map(instruction)),
    ),
    h(
      "div.more",
      asks.length && section("Questions", {}, h("ul.asks", asks.map((ask) => drawAsk(ask, view.query)))),
      warnings.length && section("Warnings", { id: "warnings" }, h("ul.warnings", warnings.map((text) => h("li.i-warning", text)))),
      timers.length && section("Timers", {}, h("ul.timers", timers.map(timer)), button("button.i-clock", "start", "Start timers", TIMER_KEY)),
      h(
        "details.why",
        h("summary", "Why ", h("span.source", `Revision ${answer.revision.number}`)),
        h("ol", answer.trace.map((step) => h("li", step))),
      ),
    ),
  );
}

function drawHeading(answer, copy, canCopy = true) {
  const { lead, inWords, beside } = headingOf(answer, copy);
  const level = titleCase(answer.level ?? "");
  const labels = Object.entries(answer.labels).filter(([name]) => !copy.unspoken_labels.includes(name));
  const tags = [
    answer.row === null && "Dispatch code",
    level !== answer.title && level,
    ...labels.map(([name, value]) => (value.startsWith(name) ? value : `${name}: ${value}`)),
    ...answer.contingencies.map((name) => `During ${name}`),
  ];
  const warnings = answer.warnings.length;
  return h(
    "header.call",
    h("h2", { id: "lead" }, h(inWords ? "span.lead" : "span.lead.code", breakable(lead)), " ", beside && h("span.beside", beside)),
    answer.wording && h("p.wording", answer.wording),
    h(
      "p.tags",
      tags.map((tag) => tag && [h("span.tag", tag), " "]),
      answer.instructions.some(({ kind }) => kind === "stage") && [h("span.tag.stage.i-stage", "Stage"), " "],
      warnings && h("a.tag.warn.i-warning", { href: "#warnings" }, plural(warnings, "warning")),
    ),
    canCopy && button("button", "copy", "Copy", COPY_KEY),
  );
}

function drawResponse(view, asks) {
  const { answer, query, copy } = view;
  const given = asks.filter(({ value }) => value).map(({ prompt, value }) => h("li", `${prompt} `, h("b", value)));
  const [icon, verdict, meaning] = VERDICTS[answer.status];
  const marked = (list, title, again, nameOf) => {
    const restore = (one) => [markLink("button.i-close", query, list, one, false, `${nameOf(one)} is ${again} again`, nameOf(one)), " "];
    const names = ownMarks(view, list);
    return names.length && h("p.unavailable", h("span", title), " ", names.map(restore));
  };
  return h(
    "section.response",
    h("h3.eyebrow", answer.status === "dispatch" ? "Send " : "Response ", answer.dispatch_code && h("b.plan", answer.dispatch_code)),
    answer.units.length
      ? h("ul.units", answer.units.map((unit) => drawUnit(unit, query, copy)))
      : h(`p.verdict.i-${icon}`, h("b", verdict), " ", h("span", meaning)),
    answer.options.length && h("ul.options", answer.options.map((option) => drawOption(option, query, copy))),
    answer.status !== "pending" && drawAlarms(view),
    given.length && h("ul.given", { "aria-label": "Answers applied" }, given),
    marked("unavailable", "Unavailable:", "available", (slug) => copy.nameOf(slug)),
    marked("busy", "Busy:", "free", String),
    answer.valid_until && h("p.until.i-clock", `Holds until ${untilWords(answer.valid_until)}`),
    drawSending(view.hand),
  );
}

function drawUnit(unit, query, copy) {
  const { apparatus, name, mode, mode_word } = unit;
  const isOut = query.unavailable.includes(apparatus);
  const remarks = [
    unit.alarm > 1 && `Alarm ${unit.alarm}`,
    unit.optional && "Optional",
    unit.replaces && `In place of ${copy.nameOf(unit.replaces)}`,
    unit.substitute && `Substitute: ${copy.nameOf(unit.substitute)}`,
  ].filter(Boolean);
  const label = `Mark ${name} unavailable`;
  const mark = { href: query.marked(apparatus, true).href, "aria-label": label, title: label, "data-mark": JSON.stringify([apparatus, true]) };
  return h(
    `li.unit.${isOut ? "out" : ""}.${unit.optional ? "optional" : ""}.${isNamed(unit) ? "named" : ""}`,
    h(unit.count > 1 ? "span.count.several" : "span.count", String(unit.count)),
    " ",
    h("span.name", name, unit.alternatives.map((slug) => [" ", h("small", "or"), ` ${copy.nameOf(slug)}`])),
    " ",
    mode && h(`span.mode.${mode}.i-${mode}`, mode, mode_word && [" ", h("small", mode_word)]),
    " ",
    isOut
      ? h("b.remarks", "Unavailable, and the plan names no substitute")
      : [remarks.length && h("span.remarks", remarks.join(" · ")), h("a.mark.icon.i-none", mark)],
    isNamed(unit) && drawSigns(unit, query, copy),
  );
}

function drawOption({ when, facts, dispatch_code, summary, instructions }, query, copy) {
  const sends = summary.replace(/(^|\+ )([0-9]+) /g, "$1$2\xa0");
  const parts = [
    h("span.when", when),
    " ",
    h("b", dispatch_code ? `${dispatch_code}: ${sends}` : sends),
    instructions.map((instruction) => [" ", h("span", instructionWords(instruction))]),
  ];
  // An option's number or zone is only a stand-in for the rest, so the real one is asked for.
  const isStandIn = (key) => facts[key] !== "unknown" && (copy.facts.get(key)?.kind === "number" || isZone(key, copy));
  const standIn = Object.keys(facts).find(isStandIn);
  const link = standIn ? { href: `#ask-${standIn}` } : { href: query.answered(facts).href, "data-facts": JSON.stringify(facts) };
  return h("li", h("a", link, parts));
}

function drawAsk({ fact, prompt, effect, kind, choices, value, state, key, isZone }, query) {
  const id = `ask-${fact}`;
  const choice = (text) => {
    const facts = { [fact]: text === value ? "" : text };
    const link = { href: query.answered(facts).href, "aria-current": text === value && "true" };
    return [h("a.button", { ...link, "data-facts": JSON.stringify(facts) }, text), " "];
  };
  const field = { name: `fact.${fact}`, value: value === "unknown" ? "" : value, inputmode: "decimal" };
  const number = kind === "number" &&
    h("form", h("input", { ...field, autocomplete: "off", "aria-labelledby": id }), h("button.button", "Set"));
  const picker = isZone && drawPicker(`fact.${fact}`, value, "Type to find", id, "Set");
  return h(
    `li.ask.${state}`,
    { "data-fact": fact },
    key && h("kbd", key),
    h("p.prompt", { id }, prompt),
    h("div.choices", { role: "group", "aria-labelledby": id }, picker || number, choices.map(choice)),
    state !== "answered" && h("p.effect", state === "moot" ? "Would change nothing now." : effect),
  );
}
