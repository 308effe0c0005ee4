// On Node 20 a Request takes longer to build than a token request takes to check, and most adapters read only its headers.

export type CreateRequest = (url: string, method: string, headers: Headers) => Request;

const eager: CreateRequest = (url, method, headers) => new Request(url, { method, headers });

/** Answers `url`, `method` and `headers` itself, and builds the real Request for anything else. */
const lazy: CreateRequest = (url, method, headers) => {
  let built: Request | undefined;
  const real = (): Request => (built ??= eager(url, method, headers));
  return new Proxy(Object.create(Request.prototype) as Request, {
    get(own, key) {
      if (Object.hasOwn(own, key)) return Reflect.get(own, key);
      if (key === "url") return url;
      if (key === "method") return method;
      return key === "headers" && !built ? headers : Reflect.get(real(), key);
    },
    has: (own, key) => key in own || key in real(),
  });
};

/** The lazy kind, if this runtime cannot tell it from a real Request. Those that use private fields can. */
export function requestFactory(): CreateRequest {
  try {
    const sample = (): Request => lazy("http://localhost/", "POST", new Headers({ a: "b" }));
    return [new Request(sample()), sample().clone()].every((copy) => copy.headers.get("a") === "b") ? lazy : eager;
  } catch {
    return eager;
  }
}
