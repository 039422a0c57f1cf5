"""Files go in and a draft comes out, or a revision goes in and a workbook comes out.

`preview` runs the stages of an import: `reading`, `tables`, `layouts` with `spelling`, and
`overlay`. `importing` makes the draft, and `pending` keeps an upload until it is confirmed.
"""
