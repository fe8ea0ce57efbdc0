/** The classes whose instances can pass between threads, by name. */
export const SHAREABLE = new Map<string, { readonly prototype: object }>();

/**
 * Lets instances of a class be arguments and results of `krylov/promises`; call it in a static block.
 * An instance is rebuilt from its own fields, so these must be data, handles, a caller's functions or
 * other shareable objects: no #private fields, and no closures of the library's own.
 */
export function shareable(type: { readonly name: string; readonly prototype: object }): void {
  SHAREABLE.set(type.name, type);
}
