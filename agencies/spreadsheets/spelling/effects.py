"""A rule's effect in one line: `send at least 1 Engine (hot)`, `remove all fire units`."""

import re

from agencies.matrix.document import Action, Category, Effect, InstructionKind, Line, Mode
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.spreadsheets.problems import CellError, shown

EXAMPLES = (
    "send at least 1 Engine; add 1 Medic (hot); remove Engine; remove all fire units; "
    "switch to ALS; send no EMS; run all units cold; stage: …; notify: …; warn: …"
)
_SEND = re.compile(r"(send at least|ensure|add) (.+)", re.IGNORECASE)
_REMOVE = re.compile(r"remove (.+)", re.IGNORECASE)
_SWITCH = re.compile(r"switch to (.+)", re.IGNORECASE)
_RUN = re.compile(r"run (.+?) (hot|cold)(?: ?: ?(.+))?", re.IGNORECASE)
_SAY = re.compile(rf"({'|'.join(InstructionKind)}|warn) ?: ?(.+)", re.IGNORECASE | re.DOTALL)
_CATEGORY = re.compile(rf"all (?:({'|'.join(Category)}) )?units", re.IGNORECASE)


def spell_effect(effect: Effect, spelling: PlanSpelling) -> str:
    if effect.action in (Action.ENSURE, Action.ADD):
        line = Line(effect.apparatus, effect.count, mode=effect.mode, mode_word=effect.mode_word)
        verb = "add" if effect.action is Action.ADD else "send at least"
        return f"{verb} {spelling.spell([line])}"
    target = f"all {effect.category} units" if effect.category else "all units"
    if effect.apparatus:
        target = spelling.spell_name(effect.apparatus)
    mode = f"{effect.mode}: {effect.mode_word}" if effect.mode_word else effect.mode
    return {
        Action.REMOVE: f"remove {target}",
        Action.SWITCH: f"switch to {effect.dispatch_code}",
        Action.NO_EMS: "send no EMS",
        Action.SET_MODE: f"run {target} {mode}",
        Action.INSTRUCT: f"{effect.kind}: {effect.text}",
        Action.WARN: f"warn: {effect.text}",
    }[effect.action]


def read_effect(text: str, spelling: PlanSpelling) -> Effect:
    if found := _SAY.fullmatch(text):
        if found[1].lower() == "warn":
            return Effect(Action.WARN, text=found[2])
        return Effect(Action.INSTRUCT, kind=InstructionKind(found[1].lower()), text=found[2])
    if text.lower() in ("send no ems", "no ems response"):
        return Effect(Action.NO_EMS)
    if found := _SWITCH.fullmatch(text):
        return Effect(Action.SWITCH, dispatch_code=found[1])
    if found := _SEND.fullmatch(text):
        line = spelling.read_line(found[2])
        if line.alternatives or line.substitute or line.optional or line.when or line.alarm > 1:
            raise CellError(
                f"{shown(text)} says more than an effect can.",
                "Give a count, one apparatus type, and hot or cold.",
            )
        action = Action.ADD if found[1].lower() == "add" else Action.ENSURE
        return Effect(action, line.apparatus, line.count, mode=line.mode, mode_word=line.mode_word)
    if found := _RUN.fullmatch(text):
        apparatus, category = _target(found[1], spelling)
        mode, word = Mode(found[2].lower()), found[3] or ""
        return Effect(Action.SET_MODE, apparatus, category=category, mode=mode, mode_word=word)
    if (found := _REMOVE.fullmatch(text)) and any(target := _target(found[1], spelling)):
        return Effect(Action.REMOVE, target[0], category=target[1])
    raise CellError(f"{shown(text)} is not an effect.", f"Write one a line, like: {EXAMPLES}")


def _target(text: str, spelling: PlanSpelling) -> tuple[str, Category | None]:
    if found := _CATEGORY.fullmatch(text):
        return "", Category(found[1].lower()) if found[1] else None
    return spelling.read_name(text), None
