import type { CSSProperties } from "react";

/** As in button.css and overlay.css, which come with the script. */
const BOXES: Record<string, [width: number, height: number]> = {
  large: [280, 40],
  medium: [240, 32],
  small: [200, 24],
};

const MIN_WIDTH = 160;
const OTHER_ACCOUNT_HEIGHT = 28;

interface Look {
  size?: string | undefined;
  type?: string | undefined;
  otherAccount?: boolean | undefined;
}

/** Holds the element's place until the script has run. The size is an intrinsic one, so the site's own CSS still wins. */
export function reservedBox({ size, type, otherAccount }: Look): CSSProperties {
  const [width, height] = BOXES[size ?? ""] ?? BOXES.large!;
  return {
    display: "inline-grid",
    verticalAlign: "middle",
    contain: "size",
    grid: `${height}px / ${type === "icon" ? `${height}px` : `minmax(${MIN_WIDTH}px, ${width}px)`}`,
    flexShrink: 0,
    maxWidth: "100%",
    ...(otherAccount && { boxSizing: "content-box", paddingBottom: OTHER_ACCOUNT_HEIGHT }),
  };
}
