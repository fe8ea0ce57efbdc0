// The functions of the main entry, run off the main thread. A new one joins with a line here.
import { type PromisedOverloads, type PromisedSolve, promised } from "./promised.js";

export type * from "../index.js";
export {
  AbortError,
  ComplexArray,
  DenseMatrix,
  KrylovError,
  QuaternionArray,
  SparseMatrix,
} from "../index.js";
export { type AsyncSolver, solver } from "./solver.js";

export const alaLanczos = promised("alaLanczos");
export const alaOrthodir = promised("alaOrthodir");
export const amg = promised("amg");
export const antilinearExp = promised("antilinearExp");
export const approximateMinimumDegree = promised("approximateMinimumDegree");
export const arnoldi = promised("arnoldi");
export const beamWarming = promised("beamWarming");
export const bicg = promised("bicg");
export const bicgstab = promised("bicgstab");
export const biorthogonalize = promised("biorthogonalize");
export const blockBicg = promised("blockBicg");
export const blockDiagonal = promised("blockDiagonal");
export const blockFom = promised("blockFom");
export const blockGmres = promised("blockGmres");
export const blockJacobi = promised("blockJacobi");
export const blockRadau = promised("blockRadau");
export const blockTriangular = promised("blockTriangular");
export const cer = promised("cer");
export const cg = promised("cg");
export const cgs = promised("cgs");
export const cholesky = promised("cholesky");
export const coneigenvalues = promised("coneigenvalues");
export const continuation = promised("continuation");
export const crout = promised("crout");
export const csym = promised("csym");
export const dqgmres = promised("dqgmres");
export const energyGmres = promised("energyGmres");
export const equilibrate = promised("equilibrate");
export const fgmres = promised("fgmres");
export const fom = promised("fom");
export const gaussSeidel = promised("gaussSeidel");
export const gcrodr = promised("gcrodr");
export const gmres = promised("gmres");
export const gmresBound = promised("gmresBound");
export const ic0 = promised("ic0");
export const ilu0 = promised("ilu0");
export const iluk = promised("iluk");
export const ilut = promised("ilut");
export const jacobi = promised("jacobi");
export const lanczos = promised("lanczos");
export const ldl = promised("ldl");
export const lineSor = promised("lineSor");
export const lsmr = promised("lsmr");
export const lsqr = promised("lsqr");
export const lu = promised("lu");
export const matrixFunction = promised("matrixFunction");
export const maximumWeightMatching = promised("maximumWeightMatching");
export const mineres = promised("mineres");
export const minres = promised("minres");
export const multiBicgstab = promised("multiBicgstab");
export const multiCgs = promised("multiCgs");
export const multiLanczos = promised("multiLanczos");
export const newtonDogleg = promised("newtonDogleg");
export const newtonGmres = promised("newtonGmres");
export const newtonInverse = promised("newtonInverse");
export const operatorProduct = promised("operatorProduct");
export const operatorSum = promised("operatorSum");
export const picard = promised("picard");
export const qmr = promised("qmr");
export const qnIls = promised("qnIls");
export const qnIlsLinear = promised("qnIlsLinear");
export const qr = promised("qr");
export const quasiGmres = promised("quasiGmres");
export const readMatrix = promised("readMatrix");
export const readSystem = promised("readSystem");
export const readVector = promised("readVector");
export const redBlack = promised("redBlack");
export const redBlackGmres = promised("redBlackGmres");
export const residualScaledGmres = promised("residualScaledGmres");
export const reverseCuthillMcKee = promised("reverseCuthillMcKee");
export const rLinearBound = promised("rLinearBound");
export const rLinearGmres = promised("rLinearGmres") as PromisedOverloads<"rLinearGmres">;
export const rLinearPolynomials = promised("rLinearPolynomials");
export const signalFilter = promised("signalFilter");
export const solve = promised("solve") as unknown as PromisedSolve;
export const solveAxb = promised("solveAxb");
export const solveHankel = promised("solveHankel");
export const solveQp = promised("solveQp");
export const solveShifted = promised("solveShifted");
export const solveToeplitz = promised("solveToeplitz");
export const sor = promised("sor");
export const ssor = promised("ssor");
export const stationary = promised("stationary");
export const steadyState = promised("steadyState");
export const symmlq = promised("symmlq");
export const tfqmr = promised("tfqmr");
export const toeplitz = promised("toeplitz");
export const tridiagonal = promised("tridiagonal");
export const writeMatrix = promised("writeMatrix");
export const writeVector = promised("writeVector");
