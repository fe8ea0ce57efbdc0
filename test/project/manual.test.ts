// Runs the samples of the README and the docs in an empty project that has the package.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as krylov from "krylov";
import { convectionDiffusion3d } from "krylov/gallery";
import { PNG } from "pngjs";
import { expect, test } from "vitest";
import { generator, hasMpi, MPIRUN_FLAGS, root, scratch } from "../support/index.js";

const pages = ["README.md", ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`)]
  .filter((name) => name.endsWith(".md"))
  .map((name) => ({ name, text: readFileSync(join(root, name), "utf8") }));

const blocks = (language) =>
  pages.flatMap(({ name, text }) =>
    [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms"))].map(([, code], k) => ({
      name: `${name}, sample ${k + 1}`,
      code,
    })),
  );

/** A project with the files that the samples name. */
function project() {
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(root, join(cwd, "node_modules/krylov"), "junction");
  const { A, b } = convectionDiffusion3d(5);
  for (const name of ["A.mtx", "A.mtx.gz"]) krylov.writeMatrix(join(cwd, name), A);
  krylov.writeVector(join(cwd, "b.mtx"), b);
  const [picture, random] = [new PNG({ width: 32, height: 32 }), generator()];
  picture.data = picture.data.map((_, k) => (k % 4 === 3 ? 255 : (k % 128) + 20 * random()));
  writeFileSync(join(cwd, "in.png"), PNG.sync.write(picture));
  return cwd;
}

function runs(cwd, args, onRanks) {
  const launcher = onRanks ? ["mpirun", ...MPIRUN_FLAGS, "-n", "2"] : [];
  const [command, ...rest] = [...launcher, process.execPath, ...args];
  const { status, stderr } = spawnSync(command, rest, { cwd, encoding: "utf8", timeout: 100_000 });
  expect(status, stderr).toBe(0);
}

test.for(blocks("js"))("$name runs", ({ code }, { skip }) => {
  const onRanks = code.includes('"krylov/mpi"');
  skip(onRanks && !hasMpi);
  const cwd = project();
  writeFileSync(join(cwd, "sample.mjs"), code);
  runs(cwd, ["sample.mjs"], onRanks);
});

const commands = blocks("sh").flatMap(({ code }) => [
  ...code.matchAll(/^(mpirun -n \d+ )?(?:npx )?krylov (?!build-mpi)([^#\n]*)/gm),
]);

test.for(commands)("$0 runs", ([, onRanks, words], { skip }) => {
  skip(Boolean(onRanks) && !hasMpi);
  runs(project(), [join(root, "dist/cli/main.js"), ...words.trim().split(/\s+/)], onRanks);
});

test("every link leads to a file, and to a heading of it", () => {
  const anchors = (path) =>
    [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d -]/gu, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap(({ name, text }) =>
    [...text.matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)]
      .filter(([, file, anchor]) => {
        const path = join(root, file ? join(dirname(name), file) : name);
        return !existsSync(path) || (anchor && !anchors(path).includes(anchor));
      })
      .map(([link]) => `${name}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the README lists every page, and some page names every export", () => {
  const all = pages.map(({ text }) => text).join("\n");
  expect(
    pages
      .slice(1)
      .filter(({ name }) => !pages[0].text.includes(`(${name})`))
      .map(({ name }) => name),
  ).toEqual([]);
  expect(Object.keys(krylov).filter((name) => !new RegExp(`\`${name}\\b`).test(all))).toEqual([]);
});
