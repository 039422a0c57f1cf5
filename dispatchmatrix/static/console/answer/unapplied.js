// What stands in for an answer when the twin may not give one: the call's rows, the rules and a run card, as they are written.
function drawUnapplied({ answer, query, copy, found }) {
  const { layers, rules } = copy.caseOf(found);
  const lines = (units) => units.map((line) => unitWords(copy, line)).join(" + ");
  const planWords = ({ no_ems, units, instructions, warnings }) =>
    [no_ems ? STATUS_WORDS.no_dispatch : lines(units), ...instructions.map(instructionWords), ...warnings].filter(Boolean).join(" · ") || STATUS_WORDS.undefined;
  const entry = (term, text) => h("div", h("dt", term), h("dd", text));
  const row = ({ code }, { when, dispatch_code, units, notes, warnings }) =>
    entry(rowName(code) + (when ? `, when ${when}` : ""), [dispatch_code, lines(units), ...notes, ...warnings].filter(Boolean).join(" · ") || "No response is named");
  // The server put the rules into words, in their order.
  const worded = copy.topics.filter(([, text]) => text).slice(0, copy.rules.length);
  const ruleList = (areOver) => worded.flatMap(([title, text], place) => (rules.includes(copy.rules[place]) === areOver ? entry(title, text) : []));
  const section = (title, entries) => entries.length && h("section", h("h3.eyebrow", title), h("dl.found-notes", entries));
  const others = ruleList(false);
  const zone = copy.zones.get(fold(query.facts.get(ZONE) ?? ""));
  const ask = { fact: ZONE, prompt: "Which zone?", effect: "Shows its run card.", choices: [], state: "open", key: QUESTION_KEYS[0], isZone: true, value: zone ?? "" };
  return h(
    "article.card.unapplied",
    { "aria-labelledby": "lead" },
    drawHeading(answer, copy, false),
    h(
      "div.send",
      h("p.not-applied.i-warning", h("span", h("b", "Not an answer."), " Nothing below is applied. Take the first row that fits, then apply the rules in order.")),
      section("Rows", layers.flatMap((layer) => layer.rows.map((one) => row(layer, one)))),
      section("Dispatch codes", copy.plansOf({ layers, rules }).map((plan) => entry(plan.name, planWords(plan)))),
      section("Rules for this call", ruleList(true)),
      others.length && h("details.why", h("summary", "The other rules"), h("dl.found-notes", others)),
    ),
    copy.zones.size && h("div.more", h("ul.asks", drawAsk(ask, query)), zone && drawRunCard(zone, copy)),
  );
}

function drawRunCard(zone, copy) {
  const { cards, stations, units } = copy.roster;
  const orders = [...(cards.get(zone) ?? [])].sort(([a], [b]) => Boolean(a) - Boolean(b));
  const entry = (name, slug) => {
    const unit = !stations.has(name) && units.get(name);
    const { crews, agency } = stations.get(unit ? unit.station : name) ?? {};
    const isOrdered = (type) => (slug ? type === slug : !orders.some(([own]) => own === type));
    const serving = (unit ? [unit] : [...units.values()].filter(({ station }) => station === name)).filter(({ apparatus }) => apparatus.some(isOrdered));
    const remarks = [unit && unit.station, crews != null && plural(crews, "crew"), agency && `mutual aid from ${agency}`].filter(Boolean);
    const signs = serving.map(({ call_sign, apparatus, at_once }) => `${call_sign} (${apparatus.filter(isOrdered).map((one) => copy.nameOf(one)).join(at_once ? " and " : " or ")})`);
    return h("li", h("b", name), remarks.length && ` · ${remarks.join(" · ")}`, h("span.line", signs.join(", ") || "No such unit"));
  };
  const order = ([slug, due]) => [
    orders.length > 1 || slug ? h("h4", slug ? copy.nameOf(slug) : "All other apparatus") : "",
    due.length ? h("ol", due.map((name) => entry(name, slug))) : h("p", "Nobody is due."),
  ];
  return h("section.run-card", h("h3.eyebrow", `Run card of ${zone}`), orders.length ? orders.map(order) : h("p", "This zone has no card."));
}
