export interface Brand {
  name: string;
  /** An image URL. Without one, the name's initial stands in. */
  logo?: string | undefined;
  /** `#rgb` or `#rrggbb`. */
  color?: string | undefined;
}

export const DEFAULT_COLOR = "#0b57d0";
export const HEX_COLOR = /^#([\da-fA-F]{3}){1,2}$/;

/** Whether white text has more contrast on this color than black, by WCAG's relative luminance. */
export function isDark(color: string): boolean {
  const luminance = color.match(color.length > 4 ? /\w\w/g : /\w/g)!.reduce((sum, digits, channel) => {
    const value = parseInt(digits.padEnd(2, digits), 16) / 255;
    return sum + [0.2126, 0.7152, 0.0722][channel]! * (value < 0.04 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
  }, 0);
  return luminance < 0.179;
}

export const initial = (name: string): string => [...name][0]?.toUpperCase() ?? "";
