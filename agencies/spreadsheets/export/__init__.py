"""A document goes in, and a workbook, CSV or JSON comes out."""
