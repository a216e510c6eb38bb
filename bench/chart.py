"""Draws frame times as an SVG bar chart."""

from html import escape


def bar_chart(times: dict[str, tuple[float, float, float]]) -> str:
    """Each scene has llvmpipe's time, Rastile's time and their ratio."""
    scale = 480 / max(theirs for theirs, _, _ in times.values())
    legend = '<tspan fill="#7c8591">■ llvmpipe</tspan> <tspan fill="#d9650d">■ Rastile</tspan>'
    parts = [f'<text x="110" y="22">{legend} ms a frame</text>']
    for row, (name, (theirs, ours, ratio)) in enumerate(times.items()):
        top = 38 + 46 * row
        parts.append(f'<text x="100" y="{top + 22}" text-anchor="end">{escape(name)}</text>')
        for y, time, colour, note in [(top, theirs, "#7c8591", ""), (top + 18, ours, "#d9650d", f" ({ratio:.1f}×)")]:
            parts.append(f'<rect x="110" y="{y}" width="{time * scale:.1f}" height="16" fill="{colour}"/>')
            parts.append(f'<text x="{116 + time * scale:.1f}" y="{y + 13}">{time:.1f}{note}</text>')
    size = f'width="660" height="{44 + 46 * len(times)}"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="14">'
    return "\n".join([head, f'<rect {size} fill="#fff"/>', *parts, "</svg>\n"])
