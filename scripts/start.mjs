// `npm start`: builds, then runs the command from the folder where the user stands.
await import("./build.mjs");
process.chdir(process.env.INIT_CWD ?? ".");
if (process.argv.length === 2) process.argv.push("demo");
await import("../dist/cli/main.js");
