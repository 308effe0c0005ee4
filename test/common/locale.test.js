import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { source } from "../support/source.js";

const { buttonLabels, popupLabels } = await source("src/common/labels/catalog.ts");
const { direction, matchLocale } = await source("src/common/labels/locale.ts");

const locales = Object.keys(buttonLabels());

test("tags resolve as people expect", () => {
  const expected = {
    pt_BR: "pt",
    " PT-br ": "pt",
    "pt-PT": "pt-pt",
    "zh-TW": "zh-hant",
    zh_HK: "zh-hant",
    "zh-Hant-CN": "zh-hant",
    "zh-Hans-HK": "zh",
    "zh-CN": "zh",
    "fr-CA": "fr",
    "es-419": "es",
    no: "nb",
    [`de${"-".repeat(8000)}`]: "de",
    iw: "he",
    "fil-PH": "fil",
    constructor: undefined,
    "": undefined,
  };
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((tag) => [tag, matchLocale(tag, locales)])), expected);
});

test("any text resolves to a locale that has labels, or to none", () => {
  const tagLike = fc.stringMatching(/^[a-zA-Z]{0,3}([-_ ][a-zA-Z]{0,4}){0,3}$/);
  const property = fc.property(fc.oneof(tagLike, fc.string({ unit: "binary" })), (text) =>
    [undefined, ...locales].includes(matchLocale(text, locales)),
  );
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test("each of at least 40 locales has every label, with English's placeholders", () => {
  assert.ok(locales.length >= 40);
  const placeholders = (row) => row.map((label) => (label.trim() ? (label.match(/\{\w*\}/g) ?? []).sort() : "empty"));
  for (const catalog of [buttonLabels(), popupLabels()]) {
    for (const locale of locales) {
      assert.deepEqual(placeholders(catalog[locale]), placeholders(catalog.en), locale);
      assert.equal(new Set(catalog[locale].slice(0, 4)).size, 4, locale);
    }
  }
});

test("Arabic, Hebrew and Persian are the right-to-left ones", () => {
  assert.deepEqual(locales.filter((locale) => direction(locale) === "rtl").sort(), ["ar", "fa", "he"]);
});

test("an added locale starts from its language, overrides included, else from English", () => {
  const labels = buttonLabels({ de_CH: { use: "Bruuch {brand}" }, de: { signin: "Login mit {brand}" }, cy: {} });
  assert.deepEqual(labels["de-ch"].slice(0, 4), [
    "Login mit {brand}",
    "Mit {brand} registrieren",
    "Weiter mit {brand}",
    "Bruuch {brand}",
  ]);
  assert.deepEqual(labels.cy, labels.en);
});
