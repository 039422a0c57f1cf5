"""Run a page's drawing instructions. pdfminer does, but ignores clipping and transparency."""

from typing import Any

from pdfminer.pdfinterp import PDFPageInterpreter
from pdfminer.pdftypes import dict_value, resolve1

from agencies.spreadsheets.reading.documents.pdf.ink import Ink


class Painter(PDFPageInterpreter):
    device: Ink

    def do_q(self) -> None:
        super().do_q()
        self.device.saved.append(self.device.brush)

    def do_Q(self) -> None:
        super().do_Q()
        if self.device.saved:
            self.device.brush = self.device.saved.pop()

    def do_W(self) -> None:
        self.device.clip_to(self.curpath)

    def do_W_a(self) -> None:
        self.do_W()

    def do_BT(self) -> None:
        super().do_BT()
        self.device.blocks += 1

    def do_sh(self, name: object) -> None:
        self.device.lay(self.device.brush.clip, None)

    def do_gs(self, name: Any) -> None:
        states = dict_value(self.resources.get("ExtGState", {}))
        state = {k: resolve1(v) for k, v in dict_value(states.get(name.name, {})).items()}
        brush = self.device.brush
        if isinstance(state.get("ca"), int | float):
            brush = brush._replace(alpha=state["ca"])
        blends = (getattr(state[key], "name", "") for key in ("BM", "SMask") if key in state)
        if any(blend not in ("Normal", "Compatible", "None") for blend in blends):
            brush = brush._replace(is_plain=False)
        self.device.brush = brush

    def do_Do(self, xobjid_arg: Any) -> None:
        """What a form sets ends with it, and it is as transparent as a whole as the brush is."""
        brush = self.device.brush
        self.device.brush = brush._replace(is_plain=brush.is_plain and brush.alpha == 1)
        super().do_Do(xobjid_arg)
        self.device.brush = brush
        self.device.set_ctm(self.ctm)
