// The styles that give the element the control's place and size.

export type Box = Record<string, string>;

/** The box of `size="medium"`. In a smaller one the label is cut. */
const MIN_WIDTH = 240;
const MIN_HEIGHT = 32;

/** The styles by which a parent places a box, apart from those in `SIDES`. */
const PLACEMENT = "position top bottom marginBlock float order gridArea placeSelf verticalAlign transform translate";

const SIDES = [
  ["marginLeft", "marginRight"],
  ["left", "right"],
];

/** `outer` is the control, or the link around it. */
export function boxOf(control: HTMLElement, outer: HTMLElement): Box {
  const { offsetWidth, offsetHeight } = control;
  const own = getComputedStyle(outer) as unknown as Box;
  const growth = Math.max(MIN_WIDTH - offsetWidth, 0);
  const box: Box = { display: own.display!.startsWith("inline") ? "" : "block", width: `${offsetWidth + growth}px` };
  for (const name of PLACEMENT.split(" ")) box[name] = own[name]!;
  // The element has no baseline, and would stand on its line and make that higher.
  if (own.verticalAlign === "baseline") box.verticalAlign = "middle";
  // A wider button takes its room from both sides in proportion, so that it stays in the middle, or at its edge.
  for (const pair of SIDES) {
    const room = pair.reduce((sum, side) => sum + parseFloat(own[side]!), 0);
    for (const side of pair)
      box[side] = room > growth ? `${parseFloat(own[side]!) * (1 - growth / room)}px` : own[side]!;
  }
  if (offsetHeight < MIN_HEIGHT) return box;
  return { ...box, height: `${offsetHeight}px`, borderRadius: getComputedStyle(control).borderRadius };
}
