"""Put a cell's lines together again. A PDF seldom says what stood where a line was wrapped."""

import itertools
import re
from collections.abc import Iterable

from agencies.spreadsheets.reading.documents.pdf.cells import Box, is_brimful, is_full, raised
from agencies.spreadsheets.reading.documents.pdf.habits import Habits
from agencies.spreadsheets.reading.documents.pdf.page import Piece
from agencies.spreadsheets.reading.documents.tables import Writing
from agencies.spreadsheets.spelling.codes import is_code

# In sizes of type.
_WIDEST_SPACE = 0.35
_EDGES = re.compile(r"^\W+|[\W¹²³⁰-⁹ᵃ-ᶻ]+$")


def _bare(word: str) -> str:
    return _EDGES.sub("", word).lower()


class Unwrapper:
    """It knows the words that stand whole somewhere in the table."""

    def __init__(self, boxes: Iterable[Box], habits: Habits, is_ruled: bool) -> None:
        self.habits, self.is_ruled = habits, is_ruled
        self.words: set[str] = set()
        opens, spread = set(), set()
        for box in boxes:
            for line, following in itertools.pairwise(box.lines):
                is_justified = " " in line.text and line.width > box.room - 1.5
                if line.is_open:
                    opens.add(box.column)
                elif is_justified or abs(line.left - following.left) > 0.5:
                    spread.add(box.column)
            pairs = itertools.pairwise(box.lines)
            cuts = [False, *(is_brimful(*pair, box.room) for pair in pairs), False]
            for line, before, after in zip(box.lines, cuts, cuts[1:], strict=False):
                self.words.update(map(_bare, line.text.split()[before : -1 if after else None]))

        # No program writes the space after a line that is centred, set right or justified.
        self.spaceless = spread - opens

    def writing(self, box: Box) -> Writing:
        writing = Writing(left=list(dict.fromkeys(box.left)))
        for before, line in zip([None, *box.lines], box.lines, strict=False):
            # A footnote's mark may be wrapped to a line of its own.
            is_mark = before and line.size < 0.85 * before.size and len(line.text) < 3
            if before and not is_mark:
                joint, is_sure = self.joint(before, line, box)
                writing.add(joint)
                if not is_sure:
                    words = before.text.split()[-1], line.text.split()[0]
                    writing.left.append(("wrapped_word", joint.join(words)))
            for text, height in raised(line) if is_mark else line.runs:
                writing.add(text, height, line.struck)
            if line.is_cut:
                writing.left.append(("cut_text", line.text))
            if line.is_crossed:
                writing.left.append(("overprinted", line.text))
        return writing

    def joint(self, line: Piece, following: Piece, box: Box) -> tuple[str, bool]:
        """What stood between two lines, and whether that is sure."""
        habits, room = self.habits, box.room
        if not is_full(line, following, room):
            return "\n", True
        if line.is_open or line.is_turned:
            return " ", True
        head, tail = line.text.split()[-1], following.text.split()[0]
        shows_space = habits.keeps_spaces and line.width + _WIDEST_SPACE * line.size < room
        is_left = abs(line.left - following.left) < 0.5 and box.column not in self.spaceless
        shows_space = shows_space and is_left
        if head[-1] in habits.breaks_after:
            if not shows_space and (len(head) == 1 or head.endswith("+/-")):
                return " ", True
            return "", shows_space or head[-1] != "/" or _bare(head + tail) in self.words
        if is_brimful(line, following, room):
            if _bare(head + tail) in self.words and _bare(head) and _bare(tail):
                return "", True
            if is_code(head + tail) and not is_code(tail) and (tail[0] == "-" or not is_code(head)):
                return "", True
            if habits.breaks_words and not self.are_two(head, tail):
                is_word = any(len(w) > 2 and _bare(w) in self.words for w in (head, tail))
                is_likely = self.is_ruled or habits.keeps_spaces or len(tail) < 4
                return "" if is_likely and (len(tail) < 3 or not is_word) else " ", False
        if shows_space and head[-1].isalnum() and tail[0].isalnum():
            return "\n", True
        return " ", True

    def are_two(self, head: str, tail: str) -> bool:
        if {_bare(head), _bare(tail)} <= self.words and not tail.isdigit():
            return True
        if tail in ("-", "–", "+", "&", "or", "and") or head[-1] in ",;:" or is_code(tail):
            return True
        return (head[-1].islower() or head[-1] == ")") and (tail[0].isupper() or tail[0].isdigit())
