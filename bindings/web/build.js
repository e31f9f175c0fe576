// Bundles the page into dist/, and with --serve also serves it to this machine. build-engine has to have run.

import { copyFile, mkdir, readFile, rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import * as esbuild from "esbuild";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));

/** @type {{ title: string, file: string, query?: string, tables?: Record<string, string> }[]} */
const menu = JSON.parse(await readFile("src/examples.json", "utf8"));

/** @param {string} name */
const read = (name) => readFile(`../../examples/${name}`, "utf8");

const examples = await Promise.all(
  menu.map(async ({ title, file, query, tables = {} }) => ({
    title,
    dialect: file.endsWith(".lp") ? "asp" : "prolog",
    text: await read(file),
    query: query ?? [...(await read(file)).matchAll(/^\?- (.*)\.$/gm)].at(-1)?.[1] ?? "",
    tables: await Promise.all(
      Object.entries(tables).map(async ([predicate, name]) => ({ predicate, name, text: await read(name) })),
    ),
  })),
);

await rm("dist", { recursive: true, force: true });
await mkdir("dist");
await copyFile("src/index.html", "dist/index.html");
await copyFile("generated/engine_bg.wasm", "dist/engine.wasm");

const context = await esbuild.context({
  entryPoints: ["src/main.ts", "src/worker.ts", "src/style.css"],
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  define: { EXAMPLES: JSON.stringify(examples) },
});
await context.rebuild();

if (process.argv.includes("--serve")) {
  const { port } = await context.serve({ servedir: "dist", host: "127.0.0.1", port: Number(process.env.PORT ?? 8000) });
  console.log(`The playground is at http://127.0.0.1:${port}/`);
} else {
  await context.dispose();
}
