// Decision diagrams: a value for every way to answer some facts. Equal diagrams are the same object.
// A node's `level` is its fact. Its first branch leaves that unanswered, and each other gives one of its values.
const MOST_NODES = 200000;

class TooComplex extends Error {}

class Diagrams {
  /** `facts` pairs each key with its values, in the order of the levels. */
  constructor(facts, patience) {
    Object.assign(this, { facts, nodes: new Map(), leaves: new Map(), count: 0, work: 0, deadline: performance.now() + patience });
    this.levels = new Map(facts.map(([key], level) => [key, level]));
  }

  spend() {
    if (++this.work % 256 === 0 && (this.count > MOST_NODES || performance.now() > this.deadline)) throw new TooComplex();
  }

  /** Values are told apart by identity, so an object must be the only one of its kind. */
  leaf(value) {
    return held(this.leaves, value, () => ({ id: this.count++, level: Infinity, value }));
  }

  node(level, branches) {
    if (branches.every((branch) => branch === branches[0])) return branches[0];
    let key = `${level}`;
    for (const { id } of branches) key += ` ${id}`;
    return held(this.nodes, key, () => ({ id: this.count++, level, branches }));
  }

  /** What `decide` makes of each way to answer `keys`, beside the `known` facts. */
  tabulate(keys, known, decide) {
    const levels = keys.flatMap((key) => this.levels.get(key) ?? []).sort((a, b) => a - b);
    const facts = new Map(known);
    const from = (place) => {
      this.spend();
      if (place === levels.length) return this.leaf(decide(facts));
      const [key, values] = this.facts[levels[place]];
      const branches = [from(place + 1), ...values.map((value) => facts.set(key, value) && from(place + 1))];
      facts.delete(key);
      return this.node(levels[place], branches);
    };
    return from(0);
  }

  combine(first, second, join) {
    const done = new Map();
    const both = (one, other) => {
      const key = one.id * 2 ** 22 + other.id;
      let found = done.get(key);
      if (found) return found;
      this.spend();
      const level = Math.min(one.level, other.level);
      const branch = (node, place) => (node.level === level ? node.branches[place] : node);
      found = level === Infinity
        ? this.leaf(join(one.value, other.value))
        : this.node(level, (one.level === level ? one : other).branches.map((_, place) => both(branch(one, place), branch(other, place))));
      done.set(key, found);
      return found;
    };
    return both(first, second);
  }

  map(diagram, change) {
    return this.combine(diagram, diagram, change);
  }

  /** The diagram with each node of one level, or whatever stands where that level is skipped, put through `change`. */
  atLevel(diagram, level, change) {
    const done = new Map();
    const visit = (node) =>
      held(done, node, () => (node.level < level ? this.node(node.level, node.branches.map(visit)) : change(node.level === level ? node.branches : null, node)));
    return visit(diagram);
  }

  either(one, other) {
    return this.combine(one, other, (a, b) => a || b);
  }

  /** True for the other answers under which some answer to this fact changes the value. */
  influence(diagram, key) {
    const differs = ([unanswered, ...answered]) =>
      answered.map((branch) => this.combine(unanswered, branch, (a, b) => a !== b)).reduce((some, more) => this.either(some, more));
    return this.atLevel(diagram, this.levels.get(key), (branches) => (branches ? differs(branches) : this.leaf(false)));
  }

  /** The fewest answers that make it true, as the place of each one's value. It prefers earlier facts, and earlier values. */
  fewest(diagram) {
    const costs = new Map();
    const cost = (node) =>
      held(costs, node, () => (node.branches ? Math.min(...node.branches.map((branch, place) => cost(branch) + (place > 0))) : node.value ? 0 : Infinity));
    const places = [];
    for (let level = this.facts.length - 1; level >= 0 && cost(diagram); level--) {
      for (let place = 0; ; place++) {
        const fixed = this.atLevel(diagram, level, (branches, node) => (branches ? branches[place] : node));
        if (cost(fixed) + (place > 0) !== cost(diagram)) continue;
        if (place) places.unshift([this.facts[level][0], place - 1]);
        diagram = fixed;
        break;
      }
    }
    return places;
  }
}
