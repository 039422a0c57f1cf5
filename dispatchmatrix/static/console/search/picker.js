// A field that finds one zone or call sign among thousands as it is typed.

const MOST_PICKS = 8;

function drawPicker(name, value, placeholder, label, action) {
  const field = { name, value, placeholder, autocomplete: "off", spellcheck: "false", "aria-labelledby": label };
  const roles = { role: "combobox", "aria-autocomplete": "list", "aria-expanded": "false" };
  return h("form.picker", h("input", { ...field, ...roles }), h("button.button", action));
}

const wordsIn = (name) => foldLoosely(name).match(/[0-9]+|[^0-9 ]+/g) ?? [];
const searchKeys = new WeakMap();

function keysOf(named) {
  if (!searchKeys.has(named)) searchKeys.set(named, [...named.keys()].map((name) => [name, fold(name), wordsIn(name)]));
  return searchKeys.get(named);
}

/** Whether each word typed fits one of a name's, in order: 12-1 is not 1-12. */
function fitsInOrder(typed, words, fits) {
  let place = 0;
  for (const word of words) if (place < typed.length && fits(word, typed[place])) place++;
  return place === typed.length;
}

/** The names that fit, the best first. `isCertain` if the first stands alone, which half a number never does. */
function findNames(named, text) {
  const [whole, typed] = [fold(text), wordsIn(text)];
  const begins = (word, one) => word.startsWith(one);
  const hasNumbers = (word, one) => (/^[0-9]/.test(one) ? word === one : word.startsWith(one));
  const [exact, same, worded, begun, partial] = [[], [], [], [], []];
  for (const [name, key, words] of keysOf(named)) {
    if (key === whole) exact.push(name);
    else if (!typed.length || !fitsInOrder(typed, words, begins)) continue;
    else if (fitsInOrder(typed, words, Object.is)) (words.length === typed.length ? same : worded).push(name);
    else (fitsInOrder(typed, words, hasNumbers) ? begun : partial).push(name);
  }
  const ranks = [exact, same, worded, begun];
  return { names: [...ranks.flat(), ...partial], isCertain: ranks.find((rank) => rank.length)?.length === 1 };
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
