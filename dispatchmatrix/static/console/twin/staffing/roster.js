// A matrix's stations, units and run cards: who is due in a zone, in what order.
class Roster {
  constructor({ stations, units, run_cards }) {
    this.stations = keyed(stations, "name");
    this.units = keyed(units, "call_sign");
    this.crews = new Map(stations.filter(({ crews }) => crews !== null).map(({ name, crews }) => [name, crews]));
    this.cards = new Map();
    for (const { zone, apparatus, due } of run_cards) held(this.cards, zone, () => new Map()).set(apparatus, due);
    // For each type, the units that an entry on a card stands for.
    this.named = new Map();
    for (const unit of units) {
      const entries = this.stations.has(unit.call_sign) ? [unit.station] : [unit.station, unit.call_sign];
      for (const slug of unit.apparatus) for (const entry of entries) held(held(this.named, slug, () => new Map()), entry).push(unit);
    }
  }

  /** Candidates by due position, then in the order of `slugs`, then in the order of the units. */
  due(card, slugs, isSubstitute) {
    const ofType = (role) =>
      (card.get(role) ?? card.get("") ?? []).flatMap((entry, place) =>
        (this.named.get(role)?.get(entry) ?? []).map((unit) => ({ unit, sign: unit.call_sign, station: unit.station, role, position: place + 1, isSubstitute })));
    return slugs.flatMap(ofType).sort((a, b) => a.position - b.position);
  }
}
