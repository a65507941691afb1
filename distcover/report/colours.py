"""The colours of parts, apart from `style` so that a page need not import Matplotlib."""

#: Ordered so that the first few differ most. None is grey, which is the graph's colour.
PALETTE = (
    *("#1f6fc0", "#e8710a", "#159a6b", "#c2337f", "#7a52c7", "#22b5d6", "#8a5a2b", "#d9a800"),
    *("#d62f2f", "#7cb518", "#14357a", "#f28cb8", "#0b6157", "#ffa868", "#6b1d5c", "#8fb4f5"),
    *("#6b6b12", "#6fd6b0", "#8c1616", "#c49bea"),
)
