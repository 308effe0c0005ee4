/** The text that a button shows, without the initial that stands behind a picture. */
export function faceText(element) {
  return element.shadowRoot.querySelector(".text").textContent.trim();
}
