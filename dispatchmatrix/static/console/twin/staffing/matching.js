// The best way to fill places: the most, then the fewest substitutes, then the earliest due. See matching.py.
const MOST_WORK = 400000;
const SINK = 0;
const sum = (numbers, zero = 0) => numbers.reduce((total, number) => total + number, zero);

function countOf(names) {
  const counts = new Map();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return (name) => counts.get(name) ?? 0;
}

/** `wants` are {places, candidates}, `crews` those still free, and `start` any way to fill them. */
function bestMatch(wants, crews, going, start) {
  const weigh = weightsOf(wants);
  const network = new Network(wants, weigh, crews, going);
  const { doubles } = network;
  const worth = (chosen) => sum(chosen.flatMap((own, line) => own.map((one) => weigh(line, one))), 0n);
  const cost = sum(wants.map(({ places }) => places)) * sum(wants.map(({ candidates }) => distinctParts(candidates).length)) + 1;
  const waiting = [new Map()];
  let [best, most] = [start, worth(start)];
  for (let tries = Math.max(Math.floor(MOST_WORK / cost), doubles.size + 1); tries && waiting.length; tries--) {
    // Those that are settled go, with a crew, or stay. The rest need one for one type only.
    const settled = waiting.pop();
    const chosen = network.solve(settled);
    if (worth(chosen) <= most) continue;
    const used = new Map(chosen.flat().map(({ sign, station }) => [sign, station]));
    const paid = countOf([...settled].filter(([, goes]) => goes).map(([sign]) => doubles.get(sign)));
    const taken = countOf([...used].filter(([sign]) => !going.has(sign) && !settled.has(sign)).map(([, station]) => station));
    const crewed = new Set(chosen.flat().filter((one) => network.takesACrew(one)).map(({ sign }) => sign));
    const isOver = ([sign, station]) => doubles.has(sign) && !crewed.has(sign) && !settled.has(sign) && paid(station) + taken(station) > crews.get(station);
    const [over, station] = [...used].find(isOver) ?? [];
    if (over) {
      waiting.push(new Map(settled).set(over, false));
      if (paid(station) < crews.get(station)) waiting.push(new Map(settled).set(over, true));
    } else {
      [best, most] = [chosen, worth(chosen)];
    }
  }
  const inDueOrder = (own, line) => [...own].sort((a, b) => Math.sign(Number(weigh(line, b) - weigh(line, a))));
  return { chosen: best.map(inDueOrder), isProved: !waiting.length };
}

function weightsOf(wants) {
  const rankKey = (line, { sign, isSubstitute }) => `${line} ${isSubstitute} ${sign}`;
  const keys = distinct(wants.flatMap(({ candidates }, line) => candidates.map((one) => rankKey(line, one))));
  const bonuses = new Map(keys.map((key, rank) => [key, 1n << BigInt(4 * (keys.length - rank))]));
  const perSubstitute = 1n << BigInt(4 * (keys.length + 1));
  const perPlace = perSubstitute * BigInt(sum(wants.map(({ places }) => places)) + 1);
  return (line, one) => perPlace - (one.isSubstitute ? perSubstitute : 0n) + bonuses.get(rankKey(line, one));
}

/** For each unit that serves as several types at once, the one that it is likeliest to go as. */
function mostWanted(wants) {
  const places = (role) => sum(wants.filter(({ candidates }) => candidates.some((one) => one.role === role)).map((want) => want.places));
  const roles = new Map();
  for (const { unit, sign, role } of wants.flatMap(({ candidates }) => candidates)) {
    if (unit.at_once && (!roles.has(sign) || places(role) > places(roles.get(sign)))) roles.set(sign, role);
  }
  return roles;
}

/** From each line to its candidates, and through their stations' crews to the sink. An edge's reverse has its last bit flipped. */
class Network {
  constructor(wants, weigh, crews, going) {
    Object.assign(this, { wants, nodes: new Map([[null, SINK]]), edges: [], room: [], exits: new Map(), doubles: new Map() });
    this.crews = new Map([...crews].map(([name, count]) => [name, this.join(name, null, count)]));
    this.crewedRoles = mostWanted(wants);
    this.offers = wants.map(({ places, candidates }, line) => {
      const offers = new Map();
      this.join(line, null, places);
      for (const one of candidates) {
        const slot = `\n${one.sign}\n${one.unit.at_once ? one.role : ""}`;
        if (!this.nodes.has(slot)) this.joinSlot(slot, one, crews.has(one.station) && !going.has(one.sign));
        held(offers, slot, () => [this.join(line, slot, 1, weigh(line, one)), one]);
      }
      return [...offers.values()];
    });
    this.heights = Array(this.nodes.size).fill(0n);
    wants.forEach(({ candidates }, line) => {
      this.heights[this.nodes.get(line)] = candidates.map((one) => weigh(line, one)).reduce((a, b) => (a > b ? a : b), 0n);
    });
  }

  joinSlot(slot, one, needsACrew) {
    if (!needsACrew) return this.join(slot, null, 1);
    const pays = !one.unit.at_once || this.takesACrew(one);
    held(this.exits, one.sign).push([this.join(slot, one.station, Number(pays)), this.join(slot, null, Number(!pays))]);
    if (!pays) this.doubles.set(one.sign, one.station);
  }

  join(start, end, room, gain = 0n) {
    const [one, other] = [start, end].map((key) => held(this.nodes, key, () => this.nodes.size));
    const edge = this.room.push(room, 0) - 2;
    (this.edges[one] ??= []).push([edge, other, gain]);
    (this.edges[other] ??= []).push([edge + 1, one, -gain]);
    return edge;
  }

  takesACrew({ sign, role }) {
    return this.crewedRoles.get(sign) === role;
  }

  solve(settled) {
    const [room, heights] = [[...this.room], [...this.heights]];
    for (const [sign, goes] of settled) {
      room[this.crews.get(this.doubles.get(sign))] -= goes;
      for (const [crewed, free] of this.exits.get(sign)) [room[crewed], room[free]] = [0, Number(goes)];
    }
    this.wants.forEach(({ places }, line) => {
      for (let left = Math.min(places, this.offers[line].length); left; left--) this.augment(this.nodes.get(line), room, heights);
    });
    return this.offers.map((own) => own.filter(([edge]) => !room[edge]).map(([, one]) => one));
  }

  /** Sends one more by the path that gains most. With `heights`, no step's loss is negative. */
  augment(start, room, heights) {
    const [reached, before, done] = [new Map([[start, 0n]]), new Map(), new Map()];
    let node, loss;
    for (;;) {
      node = null;
      for (const [other, own] of reached) if (node === null || own < loss || (own === loss && other < node)) [node, loss] = [other, own];
      if (node === SINK) break;
      reached.delete(node);
      done.set(node, loss);
      for (const [edge, other, gain] of this.edges[node]) {
        if (!room[edge] || done.has(other)) continue;
        const total = loss + heights[node] - gain - heights[other];
        if (reached.has(other) && total >= reached.get(other)) continue;
        reached.set(other, total);
        before.set(other, [edge, node]);
      }
    }
    for (const [other, own] of done) heights[other] += own - loss;
    for (let edge; node !== start; room[edge]--, room[edge ^ 1]++) [edge, node] = before.get(node);
  }
}
