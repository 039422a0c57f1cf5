// Fills a response's places from a zone's card: alarm by alarm, the required before the optional.
const stageOf = ({ alarm, optional }) => alarm * 2 + optional;

/** Who has been sent. `lines` has those who go for each of `units`. `absent` has the sets busy, outOfService and types. */
class Turnout {
  constructor(roster, card, units, absent) {
    Object.assign(this, { roster, card, units, absent, lines: [], reached: [], spares: [], going: new Map(), crewsOut: new Map(), isProved: true });
    this.away = new Set([...absent.busy, ...absent.outOfService]);
    for (const sign of absent.busy) this.takeCrew(roster.units.get(sign).station);
    for (const stage of distinct(units.map(stageOf)).sort((a, b) => a - b)) {
      this.fill([...units.keys()].filter((index) => stageOf(units[index]) === stage));
    }
  }

  /** Whether they are free or not. */
  candidates({ apparatus, alternatives, substitute }) {
    const own = this.roster.due(this.card, this.absent.types.has(apparatus) ? [] : [apparatus, ...alternatives], false);
    return substitute ? [...own, ...this.roster.due(this.card, [substitute], true)] : own;
  }

  takeCrew(station) {
    this.crewsOut.set(station, (this.crewsOut.get(station) ?? 0) + 1);
  }

  freeCrews(station, out = this.crewsOut) {
    return (this.roster.crews.get(station) ?? Infinity) - (out.get(station) ?? 0);
  }

  /** Given one more crew at the station `spared`. It does not ask whether the unit is away. */
  isFree({ unit, sign, station, role }, spared) {
    if (this.going.has(sign)) return unit.at_once && !this.going.get(sign).includes(role);
    return this.freeCrews(station) + (station === spared) > 0;
  }

  send({ sign, station, role }) {
    if (!this.going.has(sign)) this.takeCrew(station);
    this.going.set(sign, [...(this.going.get(sign) ?? []), role]);
  }

  fill(indexes) {
    const [going, crewsOut] = [new Map(this.going), new Map(this.crewsOut)];
    if (!indexes.map((index) => this.firstFree(index, going, crewsOut)).includes(false)) return;
    Object.assign(this, { going, crewsOut });
    const total = sum(indexes.map((index) => this.units[index].count));
    const wants = indexes.map((index) => ({ places: this.units[index].count, candidates: this.enough(this.units[index], total) }));
    const stations = wants.flatMap(({ candidates }) => candidates.map(({ station }) => station)).filter((name) => this.roster.crews.has(name));
    const crews = new Map(stations.map((name) => [name, Math.max(this.freeCrews(name), 0)]));
    const { chosen, isProved } = bestMatch(wants, crews, going, indexes.map((index) => this.lines[index]));
    indexes.forEach((index, place) => {
      [this.lines[index], this.reached[index], this.spares[index]] = [chosen[place], null, null];
      for (const one of chosen[place]) this.send(one);
    });
    this.isProved &&= isProved;
  }

  /** Whether no other choice, in this line or one before it, could serve it better. */
  firstFree(index, earlier, wereOut) {
    const line = this.units[index];
    const [all, chosen] = [this.candidates(line), []];
    [this.lines[index], this.reached[index]] = [chosen, all];
    let [gaveWay, isDouble] = [false, false];
    for (const [place, one] of all.entries()) {
      const { unit, sign, station, role } = one;
      if (this.away.has(sign)) continue;
      // Such a unit may have a choice of types, and only the search weighs that.
      isDouble ||= unit.at_once && line.alternatives.length > 0;
      if (this.isFree(one)) {
        this.send(one);
        if (chosen.push(one) < line.count) continue;
        this.reached[index] = all.slice(0, place + 1);
        this.spares[index] = all.slice(place + 1).find((other) => !this.away.has(other.sign) && other.unit !== unit && this.isFree(other, station));
        return !(isDouble || (gaveWay && one.isSubstitute));
      }
      gaveWay ||= earlier.has(sign) ? unit.at_once && !earlier.get(sign).includes(role) : this.freeCrews(station, wereOut) > 0;
    }
    return !(isDouble || gaveWay);
  }

  /** Its free candidates, as far as the other places could push it. */
  enough(line, places) {
    const [signs, apart] = [new Set(), new Set()];
    return this.candidates(line).filter((one) => {
      const { unit, sign, station } = one;
      if (!(apart.size <= places || (unit.at_once && signs.has(sign))) || this.away.has(sign) || !this.isFree(one)) return false;
      signs.add(sign);
      apart.add(this.roster.crews.has(station) ? station : unit);
      return true;
    });
  }

  /** Who would go for a line if the last one that goes for it were out of service. */
  nextDue(index) {
    const [line, own, spare] = [this.units[index], this.lines[index], this.spares[index]];
    const last = own.at(-1);
    // No earlier place wants the spare. If no later one needs it or its crew, nobody moves.
    const isPlain = spare && !spare.isSubstitute && this.going.get(last.sign).length === 1 && !(spare.unit.at_once && line.alternatives.length);
    if (isPlain && this.isFree(spare, last.station)) return spare.sign;
    const absent = { ...this.absent, outOfService: new Set(this.absent.outOfService).add(last.sign) };
    const units = this.units.filter((unit) => stageOf(unit) <= stageOf(line));
    const instead = new Turnout(this.roster, this.card, units, absent).lines[units.indexOf(line)];
    return instead.find(({ sign }) => !own.some((one) => one.sign === sign))?.sign ?? null;
  }
}
