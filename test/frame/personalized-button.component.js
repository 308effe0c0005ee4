import { aTimeout, expect, fixture, waitUntil } from "@open-wc/testing";
import { buttonLabels } from "../../dist/frame.js";
import { collectWarnings, partOf, textOf } from "../support/components.js";

const PICTURE = "/demo/assets/ada.png";
const ADA = { givenName: "Ada", name: "Ada Lovelace", email: "ada@example.com", picture: PICTURE };
const GENERIC = "Sign in with Example";

const realProvider = window.IdentityProvider;
const answerWith = (getUserInfo) => (window.IdentityProvider = getUserInfo && { getUserInfo });

async function mount(attributes = "") {
  const element = await fixture(
    `<fedcm-personalized-button ${attributes} config-url="${location.origin}/fedcm.json" client-id="shop" brand-name="Example"></fedcm-personalized-button>`,
  );
  await aTimeout(0);
  return element;
}

function show(accounts, attributes) {
  answerWith(async () => accounts);
  return mount(attributes);
}

describe("<fedcm-personalized-button>", () => {
  const warnings = collectWarnings(window);
  after(() => (window.IdentityProvider = realProvider));

  it("asks once, for its config and client, and shows the first account", async () => {
    const calls = [];
    answerWith(async (provider) => (calls.push(provider), [ADA]));
    const element = await mount();
    expect(calls).to.eql([{ configURL: `${location.origin}/fedcm.json`, clientId: "shop" }]);
    expect(textOf(element)).to.equal("Sign in as Ada ada@example.com");
    expect(partOf(element, ".avatar img").referrerPolicy).to.equal("no-referrer");
    expect(partOf(element, ".more")).to.equal(null);
  });

  it("marks further accounts", async () => {
    expect(partOf(await show([ADA, { name: "B" }, { name: "C" }]), ".more").textContent).to.equal("+2");
  });

  for (const [account, text] of [
    [{ ...ADA, givenName: "" }, "Sign in as Ada Lovelace ada@example.com"],
    [{ ...ADA, givenName: " ", name: "" }, "Sign in as ada@example.com"],
    [{ ...ADA, email: "" }, "Sign in as Ada"],
    [{ givenName: "", name: "", email: "", picture: "" }, GENERIC],
    [{ name: "<img src=x>$&{brand}" }, "Sign in as <img src=x>$&{brand}"],
  ]) {
    it(`shows "${text}"`, async () => expect(textOf(await show([account]))).to.equal(text));
  }

  for (const [name, getUserInfo] of Object.entries({
    "a rejection": () => Promise.reject(new DOMException("", "NetworkError")),
    "a rejection with no reason": () => Promise.reject(),
    "a throw": () => JSON.parse("{"),
    "a missing API": undefined,
    "no answer": () => new Promise(() => {}),
    "an empty answer": async () => [],
    "an answer that is no list": async () => 7,
  })) {
    it(`stays generic and quiet after ${name}`, async () => {
      answerWith(getUserInfo);
      expect(textOf(await mount())).to.equal(GENERIC);
      expect(warnings).to.eql([]);
    });
  }

  it("ignores an answer that a later one has overtaken", async () => {
    const pending = [];
    answerWith(() => new Promise((resolve) => pending.push(resolve)));
    const element = await mount();
    element.refresh();
    pending[1]([]);
    pending[0]([ADA]);
    await aTimeout(0);
    expect(textOf(element)).to.equal(GENERIC);
  });

  it("takes an answer while a later question is open, so that no page can hold a name up by asking again", async () => {
    const element = await show([ADA]);
    const pending = [];
    answerWith(() => new Promise((resolve) => pending.push(resolve)));
    element.refresh();
    element.refresh();
    pending[0]([]);
    await aTimeout(0);
    expect(textOf(element)).to.equal(GENERIC);
  });

  it("takes a name down when a refresh gets no answer", async () => {
    const element = await show([ADA]);
    answerWith(() => new Promise(() => {}));
    element.refresh();
    await waitUntil(() => textOf(element) === GENERIC, "the name stayed", { timeout: 30_000 });
  });

  const OTHER_ORIGIN = location.origin.replace("localhost", "127.0.0.1");
  for (const picture of ["", "javascript:alert(1)", "data:image/svg+xml,<svg/>", OTHER_ORIGIN + PICTURE]) {
    it(`shows an initial and asks for nothing, given the picture "${picture}"`, async () => {
      const element = await show([{ ...ADA, givenName: "𝒜da", picture }]);
      expect([partOf(element, ".avatar").textContent, partOf(element, ".avatar img")]).to.eql(["𝒜", null]);
    });
  }

  it("shows a picture from a listed origin", async () => {
    const element = await show(
      [{ ...ADA, picture: OTHER_ORIGIN + PICTURE }],
      `picture-origins="https://a.example ${OTHER_ORIGIN}"`,
    );
    expect(partOf(element, ".avatar img").src).to.equal(OTHER_ORIGIN + PICTURE);
  });

  it("shows initials for a broken picture and a broken logo", async () => {
    const element = await show([{ ...ADA, picture: "/package.json" }], 'brand-logo="/package.json"');
    await waitUntil(() => !partOf(element, "img"), "a broken image stayed", { timeout: 30_000 });
    expect([".avatar", ".logo"].map((part) => partOf(element, part).textContent)).to.eql(["A", "E"]);
  });

  it("keeps a short name whole, and cuts the words around it, in a narrow box", async () => {
    const element = await show([ADA], 'locale="fr" style="width:180px"');
    const isCut = ({ scrollWidth, clientWidth }) => scrollWidth > clientWidth;
    expect([".label span", ".label bdi"].map((part) => isCut(partOf(element, part)))).to.eql([true, false]);
  });

  it("cuts a long name with an ellipsis, inside its box", async () => {
    const element = await show([{ name: "Ada ".repeat(50), email: "a".repeat(99) }]);
    for (const line of [partOf(element, ".label bdi"), partOf(element, ".email bdi")]) {
      expect(line.scrollWidth).to.be.above(line.clientWidth);
      expect(getComputedStyle(line).textOverflow).to.equal("ellipsis");
    }
    expect(partOf(element, ".logo").getBoundingClientRect().right).to.be.below(element.getBoundingClientRect().right);
  });

  it("shows less as the box shrinks", async () => {
    const shown = async (attributes) => {
      const element = await show([ADA], attributes);
      const visible = [".avatar", ".label", ".email"].filter((part) =>
        partOf(element, part).checkVisibility({ opacityProperty: true }),
      );
      return [element.offsetWidth, element.offsetHeight, ...visible];
    };
    expect(await shown("")).to.eql([280, 40, ".avatar", ".label", ".email"]);
    expect(await shown('size=" MEDIUM "')).to.eql([240, 32, ".avatar", ".label"]);
    expect(await shown('size="small"')).to.eql([200, 24, ".avatar", ".label"]);
    expect(await shown('type="icon"')).to.eql([40, 40, ".avatar"]);
  });

  it("mirrors for right-to-left languages, and isolates the name", async () => {
    const element = await show([ADA], 'locale="he"');
    expect(partOf(element, ".avatar").offsetLeft).to.be.above(partOf(element, ".logo").offsetLeft);
    expect([partOf(element).lang, partOf(element, ".label bdi").textContent]).to.eql(["he", "Ada"]);
  });

  it("keeps the beginning of a long Latin name and email in a right-to-left language", async () => {
    const element = await show([{ name: "Ada ".repeat(50), email: "a".repeat(99) }], 'locale="ar"');
    for (const part of [".label bdi", ".email bdi"]) {
      expect(partOf(element, part).getBoundingClientRect().left).to.be.above(element.getBoundingClientRect().left);
    }
  });

  it("takes a provider's labels", async () => {
    const element = await show([ADA]);
    element.labels = buttonLabels({ en: { signinAs: "{name}, come in" } });
    await element.updateComplete;
    expect(textOf(element)).to.match(/^Ada, come in/);
  });

  for (const [color, text] of [
    ["#0b57d0", 255],
    ["#fee500", 0],
    ["#777", 0],
    ["#747474", 255],
    ["url(x)", 255],
  ]) {
    it(`picks readable text for the brand color ${color}`, async () => {
      const element = await show([ADA], `theme="brand" brand-color="${color}"`);
      expect(getComputedStyle(partOf(element)).color).to.equal(`rgb(${text}, ${text}, ${text})`);
    });
  }

  for (const theme of ["auto", "light", "dark", "brand"]) {
    it(`passes axe in every state of the ${theme} theme`, async () => {
      for (const accounts of [[], [{ ...ADA, picture: "" }, ADA]]) {
        for (const state of ["", "busy", "disabled", 'type="icon"', 'size="small"']) {
          await expect(await show(accounts, `theme="${theme}" ${state}`)).to.be.accessible();
        }
      }
    });
  }
});
