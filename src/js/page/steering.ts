import type { View } from "./view.js";

/** Lets the mouse, fingers and keys move a view. `move` is given each change to make. */
export function steer(canvas: HTMLCanvasElement, move: (change: (view: View) => void) => void): void {
  const degreesAcross = 240;
  const pointers = new Map<number, PointerEvent>();
  const distance = (a: PointerEvent, b: PointerEvent) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    pointers.set(event.pointerId, event);
    const other = [...pointers.values()].find(({ pointerId }) => pointerId !== event.pointerId);
    const [right, down] = [event.clientX - before.clientX, event.clientY - before.clientY];
    const { clientWidth: width, clientHeight: height } = canvas;
    move((view) => {
      if (!other && !event.shiftKey)
        return view.orbit((-right / width) * degreesAcross, (down / width) * degreesAcross);
      if (other) view.magnify(distance(event, other) / distance(before, other));
      view.pan(right / width / pointers.size, down / height / pointers.size);
    });
  };

  canvas.onwheel = (event) => {
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    event.preventDefault();
    move((view) => view.magnify(2 ** (-pixels / 500)));
  };

  canvas.onkeydown = (event) => {
    const [degrees, share, factor] = [5, 0.1, 1.2];
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    const zoom = { "+": factor, "=": factor, "-": 1 / factor }[event.key];
    if ((!arrow && !zoom) || event.ctrlKey || event.metaKey || event.altKey) return;
    const [right = 0, up = 0] = arrow ?? [];
    event.preventDefault();
    move((view) => {
      if (zoom) view.magnify(zoom);
      else if (event.shiftKey) view.pan(-right * share, up * share);
      else view.orbit(right * degrees, up * degrees);
    });
  };
}
