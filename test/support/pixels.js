import { PNG } from "pngjs";

/** A screenshot of the first button or iframe. */
export async function pictureOf({ page }) {
  const clip = await page.locator("fedcm-button, iframe").first().boundingBox();
  return PNG.sync.read(await page.screenshot({ clip }));
}

export async function pixelAt(visitor, x, y) {
  const { data, width } = await pictureOf(visitor);
  const start = (y * width + x) * 4;
  return [...data.subarray(start, start + 3)];
}

/** How many color values differ by more than `tolerance` between two pictures of one size. */
export const difference = (a, b, tolerance = 0) =>
  a.data.reduce((count, value, index) => count + (Math.abs(value - b.data[index]) > tolerance), 0);
