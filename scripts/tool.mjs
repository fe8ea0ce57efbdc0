// Runs a script of tools/, whose packages are installed apart from the build's.
import { run } from "./shell.mjs";
import { buildTypeScript, installPackages } from "./steps.mjs";

const [name, ...args] = process.argv.slice(2);
installPackages();
installPackages("tools");
buildTypeScript();
run(process.execPath, [`tools/${name}.mjs`, ...args]);
