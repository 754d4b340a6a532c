"""The one reader of tables, whoever published them. `reading` calls its parts in this order.

- Where things are: `block` finds the header, `columns` tells labels from figures, and `body` finds
  where the rows end. `folds` joins the blocks of a table that goes on beside itself. `stub` and
  `nesting` write out the labels that are given once.
- What the dimensions are: `sides` makes axes of the columns of labels, and `headings` of the header
  rows. `labels` says what one cell is, and `axes` and `numbers` what all of an axis's labels are.
- What the input takes: `figures`, `places`, `contents`, `others` and `periods` choose, unless the
  study has (`stated`). `cautions` warns of what is left.

`sheets` first chooses a workbook's sheet, or joins several.
"""
