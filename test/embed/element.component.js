import { expect, fixture } from "@open-wc/testing";
import { defineFedcmButton } from "../../dist/embed.js";
import { collectWarnings, partOf, textOf } from "../support/components.js";

const SETTINGS = {
  configURL: `${location.origin}/fedcm.json`,
  brand: { name: "Example" },
  originTrialTokens: ["AAAA"],
};
defineFedcmButton(SETTINGS);

const mount = (attributes = "") =>
  fixture(`<fedcm-button ${attributes} client-id="shop" personalize="off"></fedcm-button>`);

describe("<fedcm-button>", () => {
  const warnings = collectWarnings(window);

  it("draws the generic button at once", () => {
    const element = Object.assign(document.createElement("fedcm-button"), { clientId: "shop", personalize: "off" });
    document.body.append(element);
    expect(textOf(element)).to.equal("Sign in with Example");
    element.remove();
  });

  it("can be defined twice", () => {
    defineFedcmButton(SETTINGS);
    expect(warnings).to.eql([]);
    expect(document.querySelectorAll("meta[http-equiv=origin-trial]").length).to.equal(1);
  });

  it("has a property for every attribute in the manifest, and no other attribute", async () => {
    const manifest = await (await fetch("/dist/custom-elements.json")).json();
    const { attributes } = manifest.modules[0].declarations[0];
    expect(attributes.map(({ name }) => name)).to.have.members(customElements.get("fedcm-button").observedAttributes);

    for (const { name, fieldName, type } of attributes) {
      const element = document.createElement("fedcm-button");
      const words = type.text.match(/(?<=")\w+(?=")/g);
      const [initial, value] = type.text === "boolean" ? [false, true] : words ? [words[0], words.at(-1)] : [null, "1"];
      expect(element[fieldName], name).to.equal(initial);
      element[fieldName] = value;
      expect([element[fieldName], element.hasAttribute(name)], name).to.eql([value, true]);
      element[fieldName] = undefined;
      expect([element[fieldName], element.hasAttribute(name)], name).to.eql([initial, false]);
    }
  });

  it('reads a flag written as "false" as off, and takes objects and arrays', async () => {
    const element = Object.assign(await mount('disabled="false"'), { params: { a: [1] }, fields: ["name", "email"] });
    for (const off of ["False", 0, false]) expect(Object.assign(element, { prompt: off }).prompt).to.equal(false);
    expect([element.disabled, element.params, element.fields]).to.eql([false, '{"a":[1]}', "name,email"]);
  });

  it("ignores letter case and stray spaces", async () => {
    const element = await mount('theme=" Dark " size="SMALL " context=" SignUp" radius=" 4PX "');
    expect([element.theme, element.offsetHeight, textOf(element)]).to.eql(["dark", 24, "Sign up with Example"]);
    expect([getComputedStyle(partOf(element)).borderRadius, warnings]).to.eql(["4px", []]);
  });

  it("takes an unknown value as the default, with one warning", async () => {
    const element = await mount('size="huge" radius="1em" locale="tlh"');
    element.theme = "dark";
    expect([element.size, element.offsetHeight, textOf(element)]).to.eql(["large", 40, "Sign in with Example"]);
    expect(warnings).to.have.members(
      ['size "huge"', 'radius "1em"', 'locale "tlh"'].map(
        (what) => `fedcm-button: unknown ${what}; using the default.`,
      ),
    );
  });

  it("fires events that bubble out of a shadow root", async () => {
    const root = (await fixture("<div></div>")).attachShadow({ mode: "open" });
    const element = root.appendChild(Object.assign(document.createElement("fedcm-button"), { personalize: "off" }));
    const heard = new Promise((resolve) => document.addEventListener("fedcm-error", resolve, { once: true }));
    element.click();
    expect((await heard).detail).to.include({ code: "invalid_attribute", message: "client-id must be set." });
  });

  for (const theme of ["auto", "light", "dark", "brand"]) {
    it(`passes axe in every state of the ${theme} theme`, async () => {
      for (const state of ["", "disabled", 'type="icon"', 'size="small"']) {
        await expect(await mount(`theme="${theme}" ${state}`)).to.be.accessible();
      }
    });
  }
});
