// An HTTP service that solves posted systems without blocking its event loop.
//
//   node examples/server.mjs 8080
//   curl localhost:8080 -d '{ "A": [[4, 1], [2, 5]], "b": [6, 12] }'
//
// A is an array of rows or the argument of SparseMatrix.fromTriplets. JSON is slow for large vectors, so
// POST /NAME solves with a matrix that the service holds, and takes b and returns x as raw doubles.
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { AbortError, KrylovError, SparseMatrix, solve } from "krylov/promises";

const MOST_JSON_BYTES = 2 ** 20;
const TIME_LIMIT_MS = 60_000;

class BadRequest extends Error {}

/** Reads the body into `bytes`, and returns the part that it filled. */
async function readInto(bytes, request) {
  let length = 0;
  for await (const chunk of request) {
    if (length + chunk.length <= bytes.length) bytes.set(chunk, length);
    length += chunk.length;
  }
  if (length > bytes.length) throw new BadRequest(`The body may have at most ${bytes.length} bytes.`);
  return bytes.subarray(0, length);
}

async function solveJson(request, signal) {
  const { A, b, rtol } = JSON.parse(await readInto(Buffer.allocUnsafe(MOST_JSON_BYTES), request)) ?? {};
  // A few bytes could otherwise ask for a matrix of gigabytes.
  if (!Array.isArray(A) && !(A?.rows === b?.length && A?.cols === b?.length))
    throw new BadRequest("A must be square, with a row for each entry of b.");
  const matrix = Array.isArray(A) ? SparseMatrix.from(A) : SparseMatrix.fromTriplets(A);
  const { x, converged, message } = await solve(matrix, b, { rtol, signal }).finally(() => matrix.dispose());
  return [converged, JSON.stringify({ x: Array.from(x.data ?? x), converged, message })];
}

async function solveRaw(A, request, signal) {
  const b = new Float64Array(A.rows);
  const { length } = await readInto(new Uint8Array(b.buffer), request);
  if (length < b.byteLength) throw new BadRequest(`The body must hold ${A.rows} doubles.`);
  const { x, converged } = await solve(A, b, { signal });
  return [converged, new Uint8Array(x.buffer)];
}

/** `matrices` maps a name to a real matrix that the service holds. */
export function createService(matrices = new Map()) {
  return createServer(async (request, response) => {
    // A solve ends when its client goes away or its time is up.
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), TIME_LIMIT_MS);
    response.on("close", () => controller.abort());
    try {
      const held = matrices.get(request.url.slice(1));
      const [converged, body] = await (held
        ? solveRaw(held, request, controller.signal)
        : solveJson(request, controller.signal));
      response.writeHead(converged ? 200 : 422).end(body);
    } catch (error) {
      const clientsFault = [KrylovError, SyntaxError, BadRequest].some((type) => error instanceof type);
      response.writeHead(clientsFault ? 400 : error instanceof AbortError ? 504 : 500);
      response.end(JSON.stringify({ error: error.message, code: error.code }));
    } finally {
      clearTimeout(timer);
    }
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const service = createService().listen(Number(process.argv[2] ?? 8080), "127.0.0.1", () => {
    console.log(`Listening on http://127.0.0.1:${service.address().port}`);
  });
}
