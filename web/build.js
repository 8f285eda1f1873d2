// Builds the page into the Python package, where it is committed so that users need no Node.
// With --check, fails if the committed page is not what the source builds.
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const outdir = "../lib/billiard_tangles/explorer/page";

const { outputFiles, metafile } = await build({
  entryPoints: { explorer: "src/main.tsx", index: "src/index.html" },
  loader: { ".html": "copy" },
  target: ["chrome114", "firefox125", "safari17"], // the first to have `popover`
  format: "esm",
  bundle: true,
  minify: true,
  charset: "utf8",
  metafile: true,
  write: false,
  outdir,
  entryNames: "[name]",
});

/** The licence of each package that the page holds code from. */
function licences() {
  const inputs = Object.keys(metafile.inputs);
  const folders = inputs.flatMap(
    (path) => path.match(/.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `== ${name} ${version}\n\n${readFileSync(`${folder}/${file}`, "utf8").trim()}\n`;
  });
  return notices.join("\n");
}

for (const { path, text } of [...outputFiles, { path: `${outdir}/LICENCES`, text: licences() }]) {
  if (!process.argv.includes("--check")) {
    writeFileSync(path, text);
  } else if (!existsSync(path) || readFileSync(path, "utf8") !== text) {
    console.error(`${path} is out of date: run "npm run build" in web/`);
    process.exitCode = 1;
  }
}
