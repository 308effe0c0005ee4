/** The events of a press that come before its click. Some controls act on one of these, as a link that prefetches does. */
export const BEFORE_CLICK = ["pointerdown", "mousedown", "pointerup", "mouseup"];
