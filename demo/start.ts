import { startDemo } from "./demo.js";

try {
  const { site, provider } = await startDemo(
    Number(process.env.PROVIDER_PORT ?? 5180),
    Number(process.env.SITE_PORT ?? 5181),
  );
  console.log(`\nOpen the site at ${site}\nThe provider is at ${provider}\n`);
} catch (error) {
  if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
  console.error(`${(error as Error).message}. Free that port, or set PROVIDER_PORT and SITE_PORT.`);
  process.exit(1);
}
