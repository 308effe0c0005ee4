// Most tests run against `dist`, and start sooner without a TypeScript loader.
import "tsx";

/** Imports a TypeScript module, by its path from the repository's root. */
export const source = (path) => import(new URL(`../../${path}`, import.meta.url));
