// A field that finds one zone or call sign among thousands as it is typed.

const MOST_PICKS = 8;

function drawPicker(name, value, placeholder, label, action) {
  const field = { name, value, placeholder, autocomplete: "off", spellcheck: "false", "aria-labelledby": label };
  const roles = { role: "combobox", "aria-autocomplete": "list", "aria-expanded": "false" };
  return h("form.picker", h("input", { ...field, ...roles }), h("button.button", action));
}

const searchKeys = new WeakMap();

/** The names that hold every word typed, whole words first. `isCertain` if the first stands alone. */
function findNames(named, text) {
  const wordsOf = (name) => foldLoosely(name).match(/[0-9]+|[^0-9 ]+/g) ?? [];
  if (!searchKeys.has(named)) searchKeys.set(named, [...named.keys()].map((name) => [name, fold(name), wordsOf(name)]));
  const [whole, typed] = [fold(text), wordsOf(text)];
  const ranks = [[], [], [], []];
  for (const [name, key, words] of searchKeys.get(named)) {
    if (key === whole) ranks[0].push(name);
    else if (!typed.length) continue;
    else if (words.join() === typed.join()) ranks[1].push(name);
    else if (typed.every((one) => words.includes(one))) ranks[2].push(name);
    else if (typed.every((one) => words.some((word) => word.startsWith(one)))) ranks[3].push(name);
  }
  return { names: ranks.flat(), isCertain: ranks.find((rank) => rank.length)?.length === 1 };
}

class Picker {
  constructor() {
    this.close();
  }

  get chosen() {
    return this.names[this.place];
  }

  open(field, named) {
    this.close();
    if (!tidy(field.value)) return;
    const { names, isCertain } = findNames(named, field.value);
    const left = names.length - MOST_PICKS;
    Object.assign(this, { field, names: names.slice(0, MOST_PICKS) });
    const option = (name, place) => h("li", { role: "option", id: `pick-${place}`, "data-pick": name }, name);
    const list = { role: "listbox", id: "picks", "aria-labelledby": field.getAttribute("aria-labelledby") };
    this.element = h(
      "div.picks",
      names.length ? h("ul.matches", list, this.names.map(option)) : h("p", "None is called that."),
      left > 0 && h("p", `${left} more. Keep typing.`),
    );
    field.closest(".choices").after(this.element);
    field.setAttribute("aria-expanded", names.length > 0);
    if (names.length) field.setAttribute("aria-controls", "picks");
    if (isCertain) this.move(1);
    this.element.scrollIntoView({ block: "nearest" });
  }

  move(step) {
    const { length } = this.names;
    byId(`pick-${this.place}`)?.removeAttribute("aria-selected");
    this.place = (Math.max(this.place, step > 0 ? -1 : 0) + step + length) % length;
    byId(`pick-${this.place}`).setAttribute("aria-selected", "true");
    this.field.setAttribute("aria-activedescendant", `pick-${this.place}`);
  }

  close() {
    this.element?.remove();
    this.field?.setAttribute("aria-expanded", false);
    for (const name of ["aria-controls", "aria-activedescendant"]) this.field?.removeAttribute(name);
    Object.assign(this, { field: null, element: null, names: [], place: -1 });
  }
}
