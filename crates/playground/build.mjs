// Makes the playground as one file: `node crates/playground/build.mjs [OUTPUT]`.

import { execFileSync, execSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

const TARGET = "wasm32-unknown-unknown";
const DEBIAN_SOURCES = "/usr/lib/rustlib/src/rust/library";

const here = dirname(fileURLToPath(import.meta.url));
const root = resolve(here, "../..");
const targetFolder = resolve(root, process.env.CARGO_TARGET_DIR ?? "target");

/**
 * @param {string} command
 * @param {string[]} options
 * @returns {string}
 */
function outputOf(command, options) {
  return execFileSync(command, options, { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

/** @returns {Buffer} The module. Without rustup's target, Debian's Rust builds the standard library too. */
function compileModule() {
  const build = ["build", "--locked", "--package", "comm-playground", "--profile", "playground", "--target", TARGET];
  if (existsSync(outputOf("rustc", ["--print", "target-libdir", "--target", TARGET]))) {
    outputOf("cargo", build);
  } else if (existsSync(DEBIAN_SOURCES)) {
    const linker = resolve(outputOf("rustc", ["--print", "target-libdir"]), "../bin/rust-lld");
    const env = { ...process.env, PATH: "/usr/bin:/bin", RUSTC_BOOTSTRAP: "1", CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: linker };
    execFileSync("/usr/bin/cargo", [...build, "-Zbuild-std=std,panic_abort"], { cwd: root, env, stdio: "inherit" });
  } else {
    throw new Error(`Rust cannot build for WebAssembly yet. Run: rustup target add ${TARGET}`);
  }
  return readFileSync(join(targetFolder, TARGET, "playground/comm_playground.wasm"));
}

/**
 * @param {string} entry
 * @returns {Promise<string>} The file with all that it imports.
 */
async function bundle(entry) {
  const { build } = await import("esbuild");
  const { outputFiles } = await build({ entryPoints: [join(here, "web", entry)], bundle: true, minify: true, write: false, target: "es2022" });
  return outputFiles[0].text;
}

/** @returns {{name: string, folder: string, text: string}[]} */
function examples() {
  const programs = join(root, "programs");
  return readdirSync(programs).sort().flatMap((folder) =>
    readdirSync(join(programs, folder)).sort().map((name) => ({ name, folder, text: readFileSync(join(programs, folder, name), "utf8") })));
}

/** @returns {string} What the licences of the code in the page ask to have passed on. */
function notices() {
  const tree = ["tree", "--package", "comm-playground", "--target", TARGET, "--edges", "normal,no-proc-macro", "--prefix", "none", "--format", "{lib}: {l}"];
  const crates = new Set(outputOf("cargo", tree).replaceAll(" (*)", "").split("\n"));
  const licence = (/** @type {string} */ folder) => readFileSync(join(folder, "LICENSE"), "utf8");
  return ["comm", licence(root), "CodeMirror", licence(join(here, "node_modules/@codemirror/view")), "Rust crates", [...crates].sort().join("\n")].join("\n\n");
}

/** @returns {Promise<string>} */
async function page() {
  if (!existsSync(join(here, "node_modules/esbuild"))) execSync("npm ci --omit=dev", { cwd: here, stdio: "inherit" });
  const parts = { module: gzipSync(compileModule(), { level: 9 }).toString("base64"), worker: await bundle("worker.ts"), examples: examples(), notices: notices() };
  /** @type {Record<string, string>} */
  const fillings = {
    "/* STYLE */": await bundle("page.css"),
    "/* SCRIPT */": await bundle("main.ts"),
    // With `<` escaped, no text can end its `<script>`.
    '"PARTS"': JSON.stringify(parts).replaceAll("<", "\\u003c"),
  };
  return readFileSync(join(here, "web/page.html"), "utf8").replace(/\/\* [A-Z]+ \*\/|"PARTS"/g, (blank) => fillings[blank]);
}

try {
  const output = resolve(process.argv[2] ?? join(targetFolder, "playground.html"));
  const html = await page();
  mkdirSync(dirname(output), { recursive: true });
  writeFileSync(`${output}.part`, html);
  renameSync(`${output}.part`, output);
  console.log(`Wrote ${output} (${(Buffer.byteLength(html) / 1e6).toFixed(1)} MB)`);
} catch (error) {
  console.error(`The playground was not built: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
