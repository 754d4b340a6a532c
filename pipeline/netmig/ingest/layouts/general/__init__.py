"""The one reader of tables, whoever published them.

`block` finds the figures and the rows above them, `body` where they end, and `stub` writes out the
labels beside them. `headings` and `sides` make dimensions of both, which `axes` tells by their
values. `figures`, `places` and `contents` choose what an input needs, and `reading` joins it all.
"""
