// How the CPU time of `import-sites --first-party` grows with the number of sites that it marks.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { CLI, run, scratch, writeConfig } from "../test/support/cli.js";
import { sampleConfig } from "../test/support/config.js";
import { budget, interleave, median, round } from "./figures.js";

const COUNTS = [200, 2000, 20_000];
const PRINT_CPU = `--import=data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.cpuUsage())))`;

export async function importSites(t) {
  const folder = await scratch(t);
  const source = join(folder, "realm.json");
  const samples = await interleave(COUNTS, 5, async (count) => {
    const clients = Array.from({ length: count }, (_, index) => ({
      id: `s${index}`,
      origins: [`https://s${index}.example`],
    }));
    const bridge = { issuer: "https://idp.example/realms/acme", clientId: "bridge", sessionCookie: "sid" };
    const path = await writeConfig(folder, sampleConfig({ clients, bridge, loginUrl: undefined }));
    await writeFile(
      source,
      JSON.stringify({ clients: clients.map(({ id, origins }) => ({ clientId: id, redirectUris: origins })) }),
    );
    const { stdout, stderr } = await run(process.execPath, [
      PRINT_CPU,
      CLI,
      "import-sites",
      "--config",
      path,
      "--first-party",
      source,
    ]);
    if (stdout.match(/now first-party/g)?.length !== count) throw new Error(stderr);
    const { user, system } = JSON.parse(stderr);
    return (user + system) / 1e6;
  });
  const seconds = COUNTS.map((count) => median(samples[count]));
  console.table(COUNTS.map((sites, index) => ({ sites, "CPU, s": round(seconds[index], 2) })));
  budget(
    "ten times the sites take at most ten times as long",
    seconds.every((time, index) => !index || time <= 10 * seconds[index - 1]),
  );
}
