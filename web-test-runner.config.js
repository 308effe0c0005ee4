import { chromeLauncher } from "@web/test-runner";
import { CHROME_FLAGS, findChrome } from "./scripts/programs.js";

export default {
  // The design systems that the interop tests install have files of that name too.
  files: "test/{embed,frame}/*.component.js",
  nodeResolve: true,
  concurrency: 1,
  browsers: [
    chromeLauncher({ launchOptions: { executablePath: await findChrome(), args: [...CHROME_FLAGS, "--lang=en-US"] } }),
  ],
  testFramework: { config: { timeout: 60_000 } },
  filterBrowserLogs: ({ args }) => !String(args[0]).startsWith("Lit is in dev mode"),
};
