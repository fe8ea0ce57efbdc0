// Finds OpenBLAS and Eigen: on the system, or else unpacked from Debian's packages into .deps/.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { exists, root, run, say, stop } from "./shell.mjs";

const deps = join(root, ".deps");
const multiarch = `${{ x64: "x86_64", arm64: "aarch64" }[process.arch]}-linux-gnu`;
const systemPrefixes = [
  "/usr/local",
  "/usr",
  "/opt/homebrew",
  "/opt/homebrew/opt/openblas",
  "/usr/local/opt/openblas",
];
const prefixes = [
  ...(process.env.KRYLOV_PREFIX_PATH?.split(delimiter).filter(Boolean) ?? systemPrefixes),
  join(deps, "libopenblas-pthread-dev/usr"),
  join(deps, "libeigen3-dev/usr"),
];

const advice = `Install them, or list the folders that hold them in KRYLOV_PREFIX_PATH:
  Debian, Ubuntu   apt-get install libopenblas-dev libeigen3-dev
  Fedora, RHEL     dnf install openblas-static eigen3-devel
  Alpine           apk add openblas-dev openblas-static eigen-dev
  macOS            brew install openblas eigen
  Windows          unpack the OpenBLAS and Eigen releases, and set KRYLOV_PREFIX_PATH`;

function search(folders, names) {
  const candidates = prefixes.flatMap((prefix) =>
    names.flatMap((name) => folders.map((folder) => join(prefix, folder, name))),
  );
  return candidates.find((path) => existsSync(path));
}

function findOpenblas() {
  const folders = [`lib/${multiarch}/openblas-pthread`, `lib/${multiarch}`, "lib64", "lib"];
  const names = {
    linux: ["libopenblasp.a", "libopenblas.a", "libopenblas.so"],
    darwin: ["libopenblas.dylib", "libopenblas.a"],
  };
  return search(folders, names[process.platform] ?? ["libopenblas.lib", "openblas.lib", "libopenblas.so"]);
}

function findEigen() {
  const marker = search(["include/eigen3", "include", "."], ["Eigen/SparseCore"]);
  return marker && join(marker, "../..");
}

/** Downloads and unpacks a package without root. Returns false where apt cannot supply it. */
function unpack(name) {
  if (!exists("apt-get") || !exists("dpkg-deb")) return false;
  say(`Unpacking ${name} into .deps/`);
  const work = join(deps, "download");
  rmSync(work, { recursive: true, force: true });
  mkdirSync(join(work, "lists/partial"), { recursive: true });
  const apt = (...args) => spawnSync("apt-get", args, { cwd: work, stdio: "ignore" }).status === 0;
  // The system's package lists may be missing or stale, and only root can renew them.
  const ownLists = ["-o", `Dir::State::Lists=${join(work, "lists")}`, "-o", `Dir::Cache=${work}`];
  if (!apt("download", name)) {
    apt(...ownLists, "update");
    if (!apt(...ownLists, "download", name)) return false;
  }
  const archive = readdirSync(work).find((file) => file.endsWith(".deb"));
  run("dpkg-deb", ["--extract", archive, "files"], { cwd: work });
  rmSync(join(deps, name), { recursive: true, force: true });
  renameSync(join(work, "files"), join(deps, name));
  rmSync(work, { recursive: true });
  return true;
}

/** Returns the OpenBLAS library and the include folders, or stops and says what to install. */
export function findLibraries() {
  const openblas = findOpenblas() ?? (unpack("libopenblas-pthread-dev") && findOpenblas());
  const eigen = findEigen() ?? (unpack("libeigen3-dev") && findEigen());
  if (openblas && eigen) return { openblas, includes: [eigen] };
  const missing = [!openblas && "OpenBLAS", !eigen && "Eigen"].filter(Boolean).join(" and ");
  stop(`krylov builds against OpenBLAS and Eigen, and could not find ${missing}.\n${advice}`);
}

/** The licence files of everything that is compiled into the addon, by name. */
export function findLicences() {
  const licences = {
    OpenBLAS: search(
      ["share/doc/libopenblas-pthread-dev", "share/licenses/openblas"],
      ["copyright", "LICENSE"],
    ),
    Eigen: search(["share/doc/libeigen3-dev", "."], ["copyright", "COPYING.README"]),
    "Eigen-MPL-2.0": search(["."], ["COPYING.MPL2"]) ?? "/usr/share/common-licenses/MPL-2.0",
    "node-addon-api": join(root, "node_modules/node-addon-api/LICENSE.md"),
  };
  const missing = Object.keys(licences).filter((name) => !existsSync(licences[name] ?? ""));
  if (missing.length > 0)
    stop(`A binary must ship with the licences of ${missing.join(" and ")}, which were not found.`);
  return licences;
}
