// On Node 20 a Request takes longer to build than a token request takes to check, and most adapters read one header.

/** What a Request is made from. Each function is called only when its result is needed. */
export interface RequestSource {
  method: string;
  url(): string;
  /** Adds all the headers to `into`, or to new Headers. */
  headers(into?: Headers): Headers;
  /** A header by its lower-case name. */
  header(name: string): string | undefined;
}

export type CreateRequest = (source: RequestSource) => Request;

const REAL = Symbol("real");

/** Makes `StandIn` pass for `Real`. Whatever it does not define itself is read from the object that it builds. */
function passFor(Real: { prototype: object }, StandIn: { prototype: { [REAL](): object } }): void {
  const forward = new Proxy(Object.create(Real.prototype) as object, {
    get(_, key, self: { [REAL](): object }) {
      const real = self[REAL]();
      const value: unknown = Reflect.get(real, key);
      return typeof value === "function" ? value.bind(real) : value;
    },
  });
  Object.setPrototypeOf(StandIn.prototype, forward);
}

class LazyHeaders {
  readonly #source: RequestSource;
  #real: Headers | undefined;

  constructor(source: RequestSource) {
    this.#source = source;
  }

  [REAL](): Headers {
    return (this.#real ??= this.#source.headers());
  }

  get(name: string): string | null {
    if (this.#real) return this.#real.get(name);
    const value = this.#source.header(name.toLowerCase());
    // Node keeps Set-Cookie as a list, and its headers inherit from Object.
    return typeof value === "string" ? value : value ? this[REAL]().get(name) : null;
  }
}

class LazyRequest {
  readonly #source: RequestSource;
  readonly #headers: LazyHeaders;
  #real: Request | undefined;

  constructor(source: RequestSource) {
    this.#source = source;
    this.#headers = new LazyHeaders(source);
  }

  [REAL](): Request {
    return (this.#real ??= new Request(this.url, { method: this.method, headers: this.#headers[REAL]() }));
  }

  get method(): string {
    return this.#source.method;
  }

  get url(): string {
    return this.#source.url();
  }

  get headers(): LazyHeaders | Headers {
    return this.#real?.headers ?? this.#headers;
  }
}

const eager: CreateRequest = (source) => {
  // Headers given to the constructor would be checked and copied a second time.
  const request = new Request(source.url(), { method: source.method });
  source.headers(request.headers);
  return request;
};

const lazy: CreateRequest = (source) => new LazyRequest(source) as unknown as Request;

/** The lazy kind, if this runtime cannot tell it from a real Request. Those that use private fields can. */
export function requestFactory(): CreateRequest {
  passFor(Headers, LazyHeaders);
  passFor(Request, LazyRequest);
  const sample = (): Request =>
    lazy({ method: "POST", url: () => "http://localhost/", headers: () => new Headers({ a: "b" }), header: () => "b" });
  try {
    const copies = [new Request(sample()).headers, sample().clone().headers, new Headers(sample().headers)];
    return copies.every((copy) => copy.get("a") === "b") ? lazy : eager;
  } catch {
    return eager;
  }
}
