// Names who goes, what is short and who is next due, and says why others were passed over.
const UNPROVED = "There were too many ways to fill these places to try all. Another may fill more.";

const dueWords = (position) => `${position}${([11, 12, 13].includes(position % 100) ? "" : ["", "st", "nd", "rd"][position % 10]) || "th"} due`;

function assign(matrix, zone, lines, absent) {
  const turnout = new Turnout(matrix.roster, matrix.roster.cards.get(zone) ?? new Map(), lines, absent);
  const [instructions, warnings, trace] = [[], turnout.isProved ? [] : [UNPROVED], []];
  const whyNot = ({ sign, station }) => {
    if (absent.busy.has(sign)) return "it is busy";
    if (absent.outOfService.has(sign)) return "it is out of service";
    const roles = turnout.going.get(sign);
    return roles ? `it goes as ${roles.map((role) => matrix.nameOf(role)).join(" and ")}` : `${station} has no free crew`;
  };
  const goes = (line, { sign, station, role, position, isSubstitute }) => {
    trace.push(`${sign} goes as ${isSubstitute ? `the substitute for ${line.name}` : matrix.nameOf(role)}: ${dueWords(position)} in ${zone}`);
    const agency = matrix.roster.stations.get(station)?.agency;
    if (agency) instructions.push({ kind: "notify", text: `Request ${sign} from ${agency}, as mutual aid.` });
  };
  const units = lines.map((line, index) => {
    const own = turnout.lines[index];
    const [assigned, short] = [own.map(({ sign }) => sign), line.count - own.length];
    const [waiting, told] = [own.map((one) => keyOf(one)), new Set(assigned)];
    for (const one of turnout.reached[index] ?? turnout.candidates(line)) {
      if (!told.has(one.sign)) {
        told.add(one.sign);
        trace.push(`${one.sign} is passed over for ${line.name}: ${whyNot(one)}`);
      } else if (waiting.includes(keyOf(one))) {
        waiting.splice(waiting.indexOf(keyOf(one)), 1);
        goes(line, one);
        if (!waiting.length && !short) break;
      }
    }
    if (short) {
      const later = line.alarm > 1 ? ` at alarm ${line.alarm}` : "";
      warnings.push(`${short} ${line.optional ? "optional " : ""}${line.name} short${later}: the card of ${zone} has no free unit for it.`);
      if (!line.optional) instructions.push(...matrix.apparatus.get(line.apparatus).if_unavailable.map(noteOf));
    }
    return { ...line, assigned, short, next_due: own.length ? turnout.nextDue(index) : null };
  });
  return { units, instructions, warnings, trace };
}
